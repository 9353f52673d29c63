import { UseGuards, UseInterceptors } from '@nestjs/common';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { defer, mergeMap } from 'rxjs';
import { adapters, call, codes, useApp, withApp } from '../../support/app.js';
import { gate, until } from '../../support/async.js';
import { responseOf } from '../../support/batch.js';
import { Ledger } from '../../support/ledger.js';

let run;
const turn = () => new Promise(setImmediate);

/** Goes on only once the client has been told of the timeout. */
async function writeLate() {
  await run.answered.opened;
  await turn();
  run.ledger.write('late');
  run.hasWritten = true;
  return true;
}

const before = { intercept: (_context, next) => writeLate().then(() => next.handle()) };
const after = { intercept: (_context, next) => next.handle().pipe(mergeMap(writeLate)) };
// Like Passport's guard when it redirects, this guard sends a response and never resolves.
const redirects = {
  canActivate: (context) =>
    new Promise(() => {
      turn().then(() => responseOf(context).status(302).send());
    }),
};

@ActionService('S')
class Service {
  @Action() debit() {
    run.ledger.write('debit');
  }
  @Action() @UseGuards({ canActivate: writeLate }) guard() {}
  @Action() @UseGuards({ canActivate: () => defer(writeLate) }) observableGuard() {}
  @Action() @UseInterceptors(before) interceptorBefore() {}
  @Action() @UseInterceptors(after) interceptorAfter() {}
  @Action({ schema: { '~standard': { version: 1, vendor: 'test', validate: writeLate } } })
  check() {}
  @Action() hook() {}
  @Action() @UseGuards(redirects) redirected() {}
}

const transaction = (body) =>
  run.ledger.transaction(body).finally(() => {
    run.hasEnded = true;
  });
const aroundCall = (body, { call: { action } }) =>
  action === 'hook' ? body().then(writeLate) : body();

describe.each(adapters)('an atomic batch on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { batch: { transaction, aroundCall, timeoutMs: 100 } },
    providers: [Service],
  });
  const send = (name) => {
    run = { ledger: new Ledger(), answered: gate() };
    return app.batch({ atomic: true, requests: [call('S.debit'), call(`S.${name}`, {})] });
  };

  it.each(['guard', 'observableGuard', 'interceptorBefore', 'interceptorAfter', 'check', 'hook'])(
    'stores nothing of what outlasts its timeout: %s',
    async (name) => {
      expect(codes(await send(name))).toEqual(['call_rolled_back_error', 'call_timeout_error']);
      run.answered.open();
      await until(() => run.hasWritten && run.hasEnded);
      expect(run.ledger.rows).toEqual([]);
    },
  );

  if (adapter !== 'node')
    it('does not wait for a guard that has answered by itself', async () => {
      await send('redirected');
      expect(run.hasEnded).toBe(true);
    });
});

// An HTTP client leaves once it has its response. This caller stays, so a retry could run its calls.
it('allows no retry once handleRequests has given a rollback', () => {
  const attempt = (body) => run.ledger.transaction(body);
  const retrying = (body) =>
    attempt(body)
      .catch(() => attempt(body))
      .finally(() => {
        run.hasEnded = true;
      });
  const jsend = { batch: { transaction: retrying, timeoutMs: 100 } };
  return withApp('express', { jsend, providers: [Service] }, async ({ app }) => {
    run = { ledger: new Ledger(), answered: gate() };
    const requests = [call('S.debit'), call('S.guard')];
    const items = await app.get(ActionDispatcher).handleRequests(null, { atomic: true, requests });
    expect(codes(items)).toEqual(['call_rolled_back_error', 'call_timeout_error']);
    run.answered.open();
    await until(() => run.hasEnded);
    expect(run.ledger.rows).toEqual([]);
  });
});
