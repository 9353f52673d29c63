import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import {
  canReadStores,
  currentStores,
  runWithStores,
} from '../../../lib/batch/internals/async-stores.js';

it("can read this Node's async stores", () => expect(canReadStores()).toBe(true));

it('takes one store into another context, and leaves the others there as they are', async () => {
  const users = new AsyncLocalStorage();
  const transactions = new AsyncLocalStorage();
  const sender = users.run('ada', () => transactions.run('open', currentStores));
  const carried = new Map([...sender].filter(([, store]) => store === 'open'));
  const receiver = users.run('bob', () => new AsyncResource('test'));

  const seen = await new Promise((resolve) => {
    const look = () => resolve([users.getStore(), transactions.getStore()]);
    receiver.runInAsyncScope(() => runWithStores(carried, () => setImmediate(look)));
  });

  expect(seen).toEqual(['bob', 'open']);
  expect(receiver.runInAsyncScope(() => transactions.getStore())).toBeUndefined();
});
