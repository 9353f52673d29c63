import { atomic } from '../bank/app.js';

function closeAudit(request, response, next) {
  if (request.url !== '/Bank/audit') return next();
  response.statusCode = 403;
  response.end('Closed');
}

/** Scenarios that apply only to route calls. */
export function routeMiddleware(withBank, database, { kind }) {
  const { call, credit, debit } = kind;

  it("a refusal by the route's middleware", () =>
    withBank({ setup: (app) => app.use(closeAudit) }, async ({ batch }) => {
      const items = await batch(atomic(debit, call('Bank.audit'), credit));
      expect(items).toMatchObject([
        { code: 'call_rolled_back_error' },
        { status: 'fail', statusCode: 403 },
        { code: 'call_skipped_error' },
      ]);
      expect(await database.amounts()).toEqual([]);
    }));
}
