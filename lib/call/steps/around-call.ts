import type { BatchItem } from '../../envelope/wire.js';
import type { BatchSettings } from '../../options/settings.js';
import { logError } from '../../response/log.js';
import type { Call, Next, Step } from '../call.js';
import { labelOf } from '../item.js';

/** The app's `aroundCall` hook. The call ends when that does. */
export function runAroundCall(settings: BatchSettings): Step {
  return (next) => (settings.aroundCall ? (call) => void runInHook(call, next, settings) : next);
}

async function runInHook(call: Call, next: Next, settings: BatchSettings): Promise<void> {
  const item = call.holdEnd().then(({ json }) => JSON.parse(json) as BatchItem);
  let isStarted = false;
  const run = (): Promise<BatchItem> => {
    if (!isStarted && !call.isOver) {
      isStarted = true;
      next(call);
    }
    return item;
  };
  const letTransactionEnd = call.transaction?.hold();
  try {
    await settings.aroundCall?.(run, { call: call.input, request: call.request });
    if (!isStarted && !call.isOver) throw new Error('The batch.aroundCall hook must call run().');
    await item;
  } catch (exception) {
    onHookFault(call, exception);
  }
  letTransactionEnd?.();
  call.end();
}

/** A fault of the hook outranks a success. */
function onHookFault(call: Call, exception: unknown): void {
  if (call.isOver || call.item?.hasFailed) {
    return logError(`${labelOf(call.input)}: the batch.aroundCall hook failed`, exception);
  }
  const isRunning = call.item === undefined;
  call.endWith(exception);
  if (isRunning) call.abort.fire({ reason: new Error('The aroundCall hook has ended.') });
}
