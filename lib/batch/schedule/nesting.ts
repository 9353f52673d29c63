// A batch that an action dispatches may be given any context, so only the async context can tell
// how deep it is, and inside which transaction.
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

/** Runs a batch of `handleRequests`, unless it lies inside too many others. */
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

/** The nearest transaction around the running code, if that is still open. */
export function enclosingTransaction(): OpenTransaction | undefined {
  return openLevelsAround().find(({ transaction }) => transaction?.isOpen)?.transaction;
}

/** A job that schedules its own next run inherits the levels of batches that have long ended. */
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
    // Before Node 24, a storage in use slows down every promise of the process.
    if (--openLevels === 0) levels.disable();
  }
}
