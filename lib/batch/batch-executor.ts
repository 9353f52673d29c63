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

/**
 * Runs a batch, for the route and for `ActionDispatcher`: `parse/` reads its body, `schedule/`
 * starts its calls, and `send/` takes their items.
 */
@Injectable()
export class BatchExecutor {
  constructor(
    private readonly registry: ActionRegistry,
    private readonly running: RunningBatches,
    @Inject(RUNTIME) private readonly runtime: AppRuntime,
  ) {}

  /** Gives `writer` one item for each call. It rejects only if the batch as a whole is refused. */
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

    // A transaction around this batch waits for it, even if the action that began it does not.
    const enclosing = enclosingTransaction();
    const release = this.hold(enclosing, () => !writer.isFull);
    const send = (ended: EndedCall): void => {
      headers?.add(ended.call, ended.outcome);
      writer.put(ended.call.index, ended.outcome.item.json);
      if (settings.batch.onItem) tell('batch.onItem', () => askOnItem(settings.batch, ended));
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

  /** For a batch, or a rollback that outlasts it. Gives the function to call when that has ended. */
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

function askOnItem(settings: BatchSettings, { call, outcome, durationMs }: EndedCall): unknown {
  const context = { call: call.input, request: call.request, durationMs };
  return settings.onItem?.(JSON.parse(outcome.item.json) as BatchItem, context);
}

function logStoreFault(exception: unknown): void {
  logError('The entities that a batch has changed could not be read again', exception);
}
