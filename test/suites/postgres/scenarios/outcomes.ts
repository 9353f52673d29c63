import { codes } from '../../../support/app.js';
import { atomic } from '../bank/app.js';

const bothErrors = Array(2).fill({ status: 'error', statusCode: 500 });

export function outcomes(withBank, database, { kind }) {
  const { call, credit, debit } = kind;
  const toNobody = call('Bank.add', { account: 'nobody', amount: 10 });

  it('commit', () =>
    withBank({}, async ({ batch }) => {
      expect(codes(await batch(atomic(debit, credit)))).toEqual(['success', 'success']);
      expect(await database.amounts()).toEqual([-10, 10]);
    }));

  it('rollback', () =>
    withBank({}, async ({ batch }) => {
      const items = await batch(atomic(debit, call('Bank.refuse'), credit));
      expect(codes(items)).toEqual(['call_rolled_back_error', 409, 'call_skipped_error']);
      expect(await database.amounts()).toEqual([]);
    }));

  it('a batch that is not atomic', () =>
    withBank({}, async ({ batch }) => {
      const items = await batch([debit, call('Bank.refuse'), credit]);
      expect(codes(items)).toEqual(['success', 409, 'success']);
      expect(await database.amounts()).toEqual([-10, 10]);
    }));

  it('a swallowed database error', () =>
    withBank({}, async ({ batch, probe }) => {
      const items = await batch(atomic(debit, call('Bank.subscribe')));
      expect(probe.events).toContain('duplicate caught');
      expect(items).toMatchObject(bothErrors);
      expect(await database.amounts()).toEqual([]);
    }));

  it('a failed commit', () =>
    withBank({}, async ({ batch }) => {
      expect(await batch(atomic(debit, toNobody))).toMatchObject(bothErrors);
      expect(await database.amounts()).toEqual([]);
    }));

  it('a failed commit, streamed', () =>
    withBank({}, async ({ url }) => {
      const response = await fetch(`${url}/batch`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', accept: 'application/jsonl' },
        body: JSON.stringify(atomic(debit, toNobody)),
      });
      const lines = (await response.text()).trim().split('\n');
      expect(lines.map((line) => JSON.parse(line))).toMatchObject(bothErrors);
      expect(await database.amounts()).toEqual([]);
    }));

  it('a cookie is sent only on commit', () =>
    withBank({}, async ({ http }) => {
      const cookiesAfter = async (last) => {
        const { headers } = await http.post('/batch').send(atomic(call('Bank.signIn'), last));
        return headers['set-cookie'];
      };
      expect(await cookiesAfter(debit)).toEqual(['session=1']);
      expect(await cookiesAfter(call('Bank.refuse'))).toBeUndefined();
      expect(await cookiesAfter(call('Bank.subscribe'))).toBeUndefined();
    }));
}
