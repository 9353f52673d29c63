// An action may pass any context to `handleRequests`, so only the async context can tell how deeply
// a batch is nested, and in which transaction.
import { AsyncLocalStorage } from 'node:async_hooks';
import { batchRefusal } from '../batch-body.js';
import type { OpenTransaction } from '../call/open-transaction.js';

interface Level {
  outer: Level | undefined;
  /** Set on a transaction's level. Every other level is a dispatched batch. */
  readonly transaction?: OpenTransaction;
  isOver: boolean;
}

const MAX_LEVELS = 16;

const levels = new AsyncLocalStorage<Level>();
let openLevels = 0;

/** Runs a batch for `handleRequests`. Throws if the batch is nested too deeply. */
export function asNestedBatch<Result>(work: () => Promise<Result>): Promise<Result> {
  if (openLevelsAround().filter(({ transaction }) => !transaction).length >= MAX_LEVELS) {
    throw batchRefusal(400, `Batches may nest ${MAX_LEVELS} levels deep at most.`);
  }
  return enter(undefined, work);
}

/** Makes `transaction` known to the batches that `work` dispatches. */
export function asTransaction(
  transaction: OpenTransaction,
  work: () => Promise<void>,
): Promise<void> {
  return enter(transaction, work);
}

/** Returns the nearest open transaction around the running code. */
export function enclosingTransaction(): OpenTransaction | undefined {
  return openLevelsAround().find(({ transaction }) => transaction?.isOpen)?.transaction;
}

/** Skips ended levels, which a job inherits when it schedules its own next run. */
function openLevelsAround(): Level[] {
  const open: Level[] = [];
  for (let level = levels.getStore(); level; level = level.outer) {
    if (!level.isOver) open.push(level);
  }
  return open;
}

async function enter<Result>(
  transaction: OpenTransaction | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const level: Level = { outer: openLevelsAround()[0], transaction, isOver: false };
  openLevels++;
  try {
    return await levels.run(level, work);
  } finally {
    level.isOver = true;
    // Before Node 24, an enabled AsyncLocalStorage slows down every promise in the process.
    if (--openLevels === 0) levels.disable();
  }
}
