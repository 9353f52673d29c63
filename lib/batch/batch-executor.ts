import { Inject, Injectable } from '@nestjs/common';
import { RUNTIME, type Runtime } from '../http/runtime.js';
import { andThen, type MaybePromise } from '../support/maybe-promise.js';
import { ActionRegistry } from '../actions/action-loader.js';
import { parseBatch } from './parse/batch-body.js';
import { Batch } from './batch.js';
import type { Caller } from './caller.js';
import { RunningBatches } from './running-batches.js';
import type { Outlet } from './send/item-writer.js';

/**
 * Runs a batch, for the route and for `ActionDispatcher`: `parse/` reads its body, `schedule/`
 * starts its calls, `call/` runs each, and `send/` takes their items.
 */
@Injectable()
export class BatchExecutor {
  constructor(
    private readonly registry: ActionRegistry,
    private readonly running: RunningBatches,
    @Inject(RUNTIME) private readonly runtime: Runtime,
  ) {}

  /** Gives `outlet` one item for each call. It throws only if the batch as a whole is refused. */
  execute(sent: unknown, caller: Caller, outlet: Outlet): MaybePromise<void> {
    const body = parseBatch(sent, this.runtime.settings.batch);
    return andThen(this.registry.actions(), (actions) =>
      new Batch(body, caller, outlet, actions, this.runtime, this.running).run(),
    );
  }
}
