import { Injectable } from '@nestjs/common';
import type { BatchItem, BatchRequest } from '../envelope/wire.js';
import { checkOptions, rule, type Rules } from '../support/option-rules.js';
import { isObject } from '../support/values.js';
import { BatchExecutor } from './batch-executor.js';
import { directCaller } from './caller.js';
import { asNestedBatch } from './schedule/nesting.js';
import { ItemList } from './send/item-writer.js';

/** Options of `handleRequests`. */
export interface DispatchOptions {
  /** Aborting it fires the signals of the running calls, and skips the rest. */
  signal?: AbortSignal;
}

const RULES: Rules<DispatchOptions> = {
  signal: rule('an AbortSignal', (value) => isObject(value) && 'aborted' in value),
};

/** Runs batches without HTTP, from a job, a gateway or a controller of your own. Inject it. */
@Injectable()
export class ActionDispatcher {
  private readonly executor: BatchExecutor;

  /** @internal */
  constructor(executor: BatchExecutor) {
    this.executor = executor;
  }

  /**
   * Gives the items that the batch route would send. `context` is what guards and
   * `@ActionContext()` see as the request, and may be `null`. Given a call's request, the batch is
   * aborted with that call. Where the route would refuse the whole batch, this rejects with a
   * `JsendFailException`.
   */
  async handleRequests(
    context: unknown,
    requests: BatchRequest,
    options: DispatchOptions = {},
  ): Promise<BatchItem[]> {
    checkOptions('handleRequests', options, RULES);
    const writer = new ItemList(false);
    const caller = directCaller(context, options.signal);
    await asNestedBatch(() => this.executor.execute(requests, caller, writer));
    return writer.list();
  }
}
