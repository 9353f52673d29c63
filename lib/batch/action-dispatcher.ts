import { Injectable } from '@nestjs/common';
import { checkOptions, type OptionRules, rule } from '../core/support/option-rules.js';
import { isObject } from '../core/support/values.js';
import { BatchExecutor } from './batch-executor.js';
import { directCaller } from './caller.js';
import { ItemList } from './response/item-writer.js';
import { asNestedBatch } from './schedule/nesting.js';
import type { BatchItem, BatchRequest } from './wire.js';

/** Options of `handleRequests`. */
export interface DispatchOptions {
  /** Aborting this signal aborts the signals of the running calls, and skips the other calls. */
  signal?: AbortSignal;
}

const RULES: OptionRules<DispatchOptions> = {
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
   * Returns the items that the batch route would send. `context` is what guards and
   * `@ActionContext()` see as the request, and may be `null`. If `context` is a call's request, the
   * batch is aborted with that call. Rejects with a `JsendFailException` where the route would
   * refuse the whole batch.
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
