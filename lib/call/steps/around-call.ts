import { AsyncResource } from 'node:async_hooks';
import type { BatchItem } from '../../envelope/wire.js';
import type { Call } from '../call.js';

/**
 * Runs a call in an async context of its own, with its own stores, inside the `aroundCall` hook.
 * So a store that a guard enters is gone with its call.
 */
export function surround(call: Call): void {
  new AsyncResource('nestjs-jsend').runInAsyncScope(enterStores, undefined, call, 0);
}

function enterStores(call: Call, index: number): void {
  const { actions, limits } = call.batch;
  const store = actions.stores[index];
  if (store) store.isolate(call, () => enterStores(call, index + 1));
  else if (limits.aroundCall) void runInHook(call);
  else call.run();
}

/** Gives the `aroundCall` hook `work`, which leads to the call's item. */
export async function runInHook(call: Call, work = (): void => call.run()): Promise<void> {
  let isStarted = false;
  const item = new Promise<BatchItem>((resolve) => {
    call.onOutcome = () => {
      call.onOutcome = () => undefined;
      resolve(JSON.parse(call.json) as BatchItem);
    };
  });
  const run = (): Promise<BatchItem> => {
    if (!isStarted && !call.isOver) {
      isStarted = true;
      work();
    }
    return item;
  };
  const letTransactionEnd = call.round.methods?.hold();
  let fault: { exception: unknown } | undefined;
  try {
    await call.batch.limits.aroundCall?.(run, { call: call.call, request: call.request });
    if (!isStarted && !call.isOver) throw new Error('The batch.aroundCall hook must call run().');
    await item;
  } catch (exception) {
    fault = { exception };
  }
  letTransactionEnd?.();
  call.release(fault);
}
