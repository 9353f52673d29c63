// A callback of `pg` runs in the async context that opened its connection. So a connection that is
// opened for a call must not carry the batch's user or transaction to the requests that use it next.
import { adapters, call, codes, success } from '../../support/app.js';
import { until } from '../../support/async.js';
import { dataOf } from '../../support/batch.js';
import { atomic, POOL_SIZE } from './bank/app.js';
import { useDatabase } from './database.js';
import { withPooledApp } from './pooled/app.js';
import { byPassport, byToken } from './pooled/sign-ins.js';
import { inCls, inOwnStorage } from './pooled/transaction-stores.js';

const database = useDatabase();

const SIGN_INS = [
  ...adapters.map((adapter) => ({ adapter, signIn: byToken })),
  { adapter: 'express', signIn: byPassport },
];
const VARIANTS = SIGN_INS.flatMap((variant) =>
  [inCls, inOwnStorage].flatMap((store) =>
    [false, true].map((hasCheck) => ({ ...variant, store, hasCheck })),
  ),
);

const five = (value) => Array(POOL_SIZE).fill(value);
const add = (amount) => call('Routes.add', { body: { amount } });
const waitFor = (name) => call('Steps.waitFor', name);

/** Asks who the user is, five times. A lock holds the look-ups until each has a connection. */
async function askOnEveryConnection({ http, pool }, headers) {
  await database.query('begin; lock table accounts');
  const answers = Promise.all(five('/me').map((path) => http.get(path).set(headers)));
  try {
    await until(() => pool.totalCount - pool.idleCount === POOL_SIZE);
  } finally {
    await database.query('commit');
  }
  return (await answers).map(({ body }) => body.data);
}

/**
 * Sends Ada's atomic batch, and resolves once its route call has opened the pool's only connection
 * and added 10. `finish()` lets the batch go on to `lastCall`, and gives the items.
 */
async function beginBatch({ batch, headersOf, pool, probe }, lastCall) {
  const body = atomic(waitFor('a cold pool'), add(10), waitFor('the end'), lastCall);
  const items = batch(body, await headersOf('ada'));

  // The connection of the batch's own request is closed, as an idle one is after a while.
  await probe.seen('waiting for a cold pool');
  (await pool.connect()).release(true);
  expect(pool.totalCount).toBe(0);
  probe.record('a cold pool');

  await Promise.race([probe.seen('waiting for the end'), items]);
  expect(pool.totalCount).toBe(1);
  return () => {
    probe.record('the end');
    return items;
  };
}

describe.each(VARIANTS)(
  'a callback pool behind $signIn.name, with $store.name, on $adapter (inTransaction: $hasCheck)',
  (variant) => {
    it('leaves anonymous requests anonymous after five plain requests', () =>
      withPooledApp(variant, async (app) => {
        const ada = await app.headersOf('ada');
        const unknown = await app.headersOf('unknown');
        expect(await askOnEveryConnection(app, ada)).toEqual(five('ada'));
        expect(await askOnEveryConnection(app, unknown)).toEqual(five('anonymous'));
      }));

    it('leaves anonymous requests anonymous after five parallel route calls', () =>
      withPooledApp(variant, async (app) => {
        const ada = await app.headersOf('ada');
        const unknown = await app.headersOf('unknown');
        const items = await app.batch({ parallel: true, requests: five(call('Routes.me')) }, ada);
        expect(dataOf(items)).toEqual(five('ada'));
        // The batch's own request opens only the first connection.
        expect(app.pool.totalCount).toBeGreaterThan(1);

        expect(await askOnEveryConnection(app, unknown)).toEqual(five('anonymous'));
      }));

    it('leaves an anonymous request anonymous during an atomic batch', () =>
      withPooledApp(variant, async (app) => {
        const unknown = await app.headersOf('unknown');
        const finish = await beginBatch(app, call('Routes.me'));
        const { body } = await app.http.get('/me').set(unknown);
        const items = await finish();

        expect(body).toEqual(success('anonymous'));
        expect(dataOf(items)).toEqual([null, null, null, 'ada']);
        expect(await database.amounts()).toEqual([10]);
      }));

    it("stores another visitor's rows, during and after a batch that is rolled back", () =>
      withPooledApp(variant, async (app) => {
        const bob = await app.headersOf('bob');
        const addAsBob = (amount) => app.http.post('/entries').set(bob).send({ amount });

        const finish = await beginBatch(app, call('Steps.fail'));
        const during = await addAsBob(1);
        const items = await finish();
        const after = await addAsBob(2);

        expect({
          statuses: [during.status, after.status],
          rows: await database.query('select account, amount from entries order by id'),
        }).toEqual({
          statuses: [201, 201],
          rows: [
            { account: 'bob', amount: 1 },
            { account: 'bob', amount: 2 },
          ],
        });
        expect(codes(items)).toEqual([...Array(3).fill('call_rolled_back_error'), 409]);
      }));
  },
);
