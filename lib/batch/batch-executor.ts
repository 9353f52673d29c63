import { Inject, Injectable } from '@nestjs/common';
import { tell } from '../core/hooks.js';
import { logError } from '../core/log.js';
import { RUNTIME } from '../core/runtime.js';
import { isThenable } from '../core/support/maybe-promise.js';
import { ActionRegistry } from './action-registry.js';
import { parseBatch } from './batch-body.js';
import { callOf } from './call/call.js';
import type { Caller } from './caller.js';
import { Handover } from './request/handover.js';
import { HeaderMerger } from './response/header-merger.js';
import type { ItemWriter } from './response/item-writer.js';
import { RunningBatches } from './running-batches.js';
import { AtomicBatch } from './schedule/atomic-batch.js';
import type { Batch, EndedCall } from './schedule/batch.js';
import { keyMakerOf } from './schedule/idempotency-keys.js';
import { Lifetime } from './schedule/lifetime.js';
import { enclosingTransaction } from './schedule/nesting.js';
import { Scheduler } from './schedule/scheduler.js';
import type { AppRuntime, BatchSettings } from './settings.js';
import type { BatchItem } from './wire.js';

export interface ObservedRuntime extends AppRuntime {
  /** Set by `watchContract`. It is told of each item that is sent, and must not throw. */
  observeCall?: (ended: EndedCall) => void;
}

/**
 * Runs a batch, for the batch route and for `ActionDispatcher`. `parseBatch` reads the body,
 * `schedule/` starts the calls, and `response/` writes their items.
 */
@Injectable()
export class BatchExecutor {
  constructor(
    private readonly registry: ActionRegistry,
    private readonly running: RunningBatches,
    @Inject(RUNTIME) private readonly runtime: ObservedRuntime,
  ) {}

  /** Writes one item for each call to `writer`. Rejects only if the whole batch is refused. */
  async execute(sent: unknown, caller: Caller, writer: ItemWriter): Promise<void> {
    const { settings, responder } = this.runtime;
    const { origin } = caller;
    const body = parseBatch(sent, settings.batch);
    const table = this.registry.actions();
    const actions = isThenable(table) ? await table : table;
    const headers = origin.response && new HeaderMerger(origin.response, writer);
    const batch: Batch = {
      body,
      caller,
      origin,
      actions,
      settings,
      responder,
      writer,
      lifetime: new Lifetime(caller, settings.batch.deadlineMs),
      keysOf: keyMakerOf(body, origin),
      handover: Handover.of(origin.request, callOf(origin.request)),
    };

    // An enclosing transaction waits for this batch, even if the dispatching action does not.
    const enclosing = enclosingTransaction();
    const release = this.hold(enclosing, () => !writer.isFull);
    const send = (ended: EndedCall): void => {
      headers?.add(ended.call, ended.outcome);
      writer.put(ended.call.index, ended.outcome.item.json);
      this.runtime.observeCall?.(ended);
      if (settings.batch.onItem) tell('batch.onItem', () => callOnItem(settings.batch, ended));
    };
    try {
      for (const store of actions.stores) store.beginBatch?.(origin, body.atomic === true);
      const handover = body.atomic
        ? await new AtomicBatch(batch, send, () => this.hold(enclosing)).run()
        : await new Scheduler(batch, enclosing, send).run();
      if (handover !== batch.handover && origin.httpRequest)
        handover?.keepOn(origin.request as object);
      for (const store of actions.stores) await store.endBatch?.(origin)?.catch(logStoreFault);
    } finally {
      release();
      batch.lifetime.close();
      headers?.reportLateHeaders();
    }
  }

  /**
   * Makes the enclosing transaction and `app.close()` wait for a batch, or for a rollback that
   * outlasts the batch. Returns the function that ends the wait.
   */
  private hold(
    enclosing: ReturnType<typeof enclosingTransaction>,
    isBusy?: () => boolean,
  ): () => void {
    const letTransactionEnd = enclosing?.hold();
    const letAppClose = this.running.add(isBusy);
    return () => {
      letTransactionEnd?.();
      letAppClose();
    };
  }
}

function callOnItem(settings: BatchSettings, { call, outcome, durationMs }: EndedCall): unknown {
  const context = { call: call.input, request: call.request, durationMs };
  return settings.onItem?.(JSON.parse(outcome.item.json) as BatchItem, context);
}

function logStoreFault(exception: unknown): void {
  logError('The entities that a batch has changed could not be read again', exception);
}
