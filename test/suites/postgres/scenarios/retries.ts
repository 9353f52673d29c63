import { codes } from '../../../support/app.js';
import { atomic } from '../bank/app.js';

/** PostgreSQL itself refuses the first attempt, because of what a rival does while it is held. */
export function retries(withBank, database, { kind }) {
  const { call, debit } = kind;
  const withFee = call('Bank.addWithFee', { account: 'ada', amount: 100 });

  async function sendAgainst(rival, { http, probe }, ...calls) {
    const answer = http
      .post('/batch')
      .send(atomic(...calls))
      .then();
    await probe.seen('held');
    await database.query(`begin isolation level serializable; ${rival}; commit`);
    probe.record('released');
    return answer;
  }

  it('a retry, after a conflict in a call', () =>
    withBank({ retries: true }, async (bank) => {
      const { body, headers } = await sendAgainst(
        'update accounts set balance = 200',
        bank,
        withFee,
        call('Bank.signIn'),
        call('Bank.hold'),
        call('Bank.payInterest'),
      );
      expect(bank.probe.count('transaction began')).toBe(2);
      expect(codes(body.data)).toEqual(Array(4).fill('success'));
      expect(body.data[0].data).toBe(110);
      expect(await database.amounts()).toEqual([110]);
      expect(await database.query('select distinct balance from accounts')).toEqual([
        { balance: 201 },
      ]);
      expect(headers['set-cookie']).toEqual(['session=2']);
    }));

  it('a retry, after a conflict at commit', () =>
    withBank({ retries: true }, async (bank) => {
      const { body } = await sendAgainst(
        `select sum(amount) from entries; insert into entries (account, amount) values ('bob', 1)`,
        bank,
        call('Bank.audit'),
        withFee,
        call('Bank.hold'),
      );
      expect(bank.probe.count('transaction began')).toBe(2);
      expect(codes(body.data)).toEqual(Array(3).fill('success'));
      expect(await database.amounts()).toEqual([1, 110]);
    }));

  it('a retry, after a deadlock', () =>
    withBank({ retries: true }, async ({ batch, probe }) => {
      const freeze = (account) => call('Bank.freeze', { account });
      const lock = (name) =>
        database.query(`select from accounts where name = '${name}' for update`);
      // PostgreSQL cancels the side that looks for the deadlock first, so the rival never looks.
      await database.query(`begin; set local deadlock_timeout = '1h'`);
      await lock('bob');
      const answer = batch(atomic(debit, freeze('ada'), call('Bank.hold'), freeze('bob')));
      await probe.seen('held');
      const rival = lock('ada').finally(() => database.query('rollback'));
      await database.untilBlocked();
      probe.record('released');
      await rival;

      expect(codes(await answer)).toEqual(Array(4).fill('success'));
      // The retry may lock the first row before the rival wakes, and so need one more.
      expect(probe.count('transaction began')).toBeGreaterThan(1);
      expect(await database.amounts()).toEqual([-10]);
    }));

  it('no retry of another failure', () =>
    withBank({ retries: true }, async ({ batch, probe }) => {
      const items = await batch(atomic(debit, call('Bank.refuse')));
      expect(codes(items)).toEqual(['call_rolled_back_error', 409]);
      expect(probe.count('transaction began')).toBe(1);
    }));
}
