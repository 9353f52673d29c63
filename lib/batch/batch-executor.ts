import { Inject, Injectable } from '@nestjs/common';
import type { Answer } from '../answer/responder.js';
import { RUNTIME, type Runtime } from '../http/runtime.js';
import { ActionRegistry } from './action-registry.js';
import { parseBatch } from './batch-body.js';
import { runAtomically } from './run/atomic.js';
import { CallRunner } from './run/call-runner.js';
import type { Caller } from './run/caller.js';
import { runInOrder, runInParallel } from './run/schedule.js';

/** Runs a batch, for the route and for `ActionDispatcher`. */
@Injectable()
export class BatchExecutor {
  constructor(
    private readonly registry: ActionRegistry,
    @Inject(RUNTIME) private readonly runtime: Runtime,
  ) {}

  /** One answer for each call, in order. It rejects only if the batch as a whole is refused. */
  async execute(body: unknown, caller: Caller): Promise<Answer[]> {
    const { settings, responder } = this.runtime;
    const batch = parseBatch(body, settings.batch);
    const runner = new CallRunner(await this.registry.actions(), this.runtime, caller);
    try {
      if (batch.parallel) return await runInParallel(batch, runner, settings.batch.maxConcurrency);
      if (!batch.atomic) return await runInOrder(batch, runner);
      return await runAtomically(batch, runner, responder, (run) =>
        settings.batch.transaction?.(run, caller.request),
      );
    } finally {
      runner.close();
    }
  }
}
