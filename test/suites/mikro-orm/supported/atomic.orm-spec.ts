import { adapters, codes } from '../../../support/app.js';
import { dataOf } from '../../../support/batch.js';
import { kinds, loaders, loadUser, transactions, useDatabase, useScenes } from './app.js';
import {
  addNote,
  failing,
  flushed,
  loadAndRename,
  nameOfUser,
  otherFlush,
  ownsNote,
  removeUser,
  rename,
  withdraw,
} from './steps.js';

const database = useDatabase();
const ROLLED_BACK = 'call_rolled_back_error';

const transactionId = async ({ em }) => (await em.execute('select txid_current() as id'))[0].id;
const retryingOnce = (transaction) => (em, run) =>
  transaction(em, run).catch(() => transaction(em, run));

describe.each(adapters)('%s', (adapter) => {
  describe.each(Object.entries(kinds))('%s', (_name, kind) => {
    describe.each([
      ['without inTransaction', false],
      ['with inTransaction', true],
    ])('%s', (_option, checks) => {
      const { run } = useScenes(adapter, kind, { checks });

      describe.each(Object.entries(transactions))('%s', (hookName, transaction) => {
        const scene = { ...loaders.middleware(loadUser), transaction };

        it('all calls run in one transaction', async () => {
          const items = await run([transactionId, flushed(withdraw(1)), transactionId], scene);
          expect(codes(items)).toEqual(['success', 'success', 'success']);
          expect(items[2].data).toBe(items[0].data);
          expect(await database.ada()).toMatchObject({ balance: 99 });
        });

        it('a failure in the last call stores nothing', async () => {
          const items = await run([rename, flushed(addNote('new')), failing(otherFlush)], scene);
          expect(codes(items)).toEqual([ROLLED_BACK, ROLLED_BACK, 409]);
          expect(await database.ada()).toMatchObject({ name: 'Ada' });
          expect(await database.column('text', 'notes')).toEqual(['first', 'second']);
          expect(await database.column('name', 'teams')).toEqual(['blue', 'red']);
        });

        // What follows does not depend on the adapter.
        if (adapter !== 'express') return;

        it("a call has its middleware's filter parameters", async () => {
          const middleware = ({ em, pass }) => em.setFilterParams('tenant', { id: pass });
          const tenant = ({ em }) => em.getFilterParams('tenant').id;
          const items = await run([tenant, tenant], { middleware, transaction });
          expect(dataOf(items)).toEqual(kind.isSent ? [1, 2] : [0, 0]);
        });

        // The other hooks begin with an empty identity map, as they would in a route.
        if (kind.isSent || hookName === 'em.transactional')
          it("a query gives the object that the call's middleware loaded", async () => {
            expect(dataOf(await run([ownsNote, ownsNote], scene))).toEqual([true, true]);
          });

        if (checks) return;

        describe.each(Object.entries(loaders))('the user is loaded by %s', (_loader, loader) => {
          const scene = { ...loader(loadUser), transaction };

          it('a deleted user stays deleted', async () => {
            const items = await run([removeUser, otherFlush], scene);
            expect(codes(items)).toEqual(['success', 'success']);
            expect(await database.column('name', 'users')).toEqual(['Bob']);
          });

          it('a later call sees the new name', async () => {
            expect((await run([loadAndRename, nameOfUser], scene))[1].data).toBe('Countess');
          });

          it('changes to the user are stored, also those left unflushed', async () => {
            await run(
              [
                rename,
                ({ user }) => {
                  user.balance -= 1;
                },
                nameOfUser,
              ],
              scene,
            );
            expect(await database.ada()).toMatchObject({ name: 'Countess', balance: 99 });
          });

          it('a second attempt begins with the stored user', async () => {
            const pay = flushed(({ user }) => {
              user.balance -= 10;
            });
            const failOnce = jest.fn().mockImplementationOnce(failing(rename));
            const retrying = { ...scene, transaction: retryingOnce(transaction) };
            expect(codes(await run([pay, failOnce], retrying))).toEqual(['success', 'success']);
            expect(await database.ada()).toMatchObject({ name: 'Ada', balance: 90 });
          });
        });
      });

      if (checks)
        it('a hook that opens no transaction is refused', async () => {
          const scene = { ...loaders.middleware(loadUser), transaction: (_em, run) => run() };
          expect(codes(await run([rename], scene))).toEqual(['transaction_lost_error']);
          expect(await database.ada()).toMatchObject({ name: 'Ada' });
        });
    });
  });
});
