import type { ReplyFields } from '../../envelope/reply-fields.js';
import { JsendErrorException } from '../../exceptions/jsend.exception.js';
import { logError } from '../../answer/log.js';
import { isCausedBy } from '../../support/values.js';
import { BatchErrorCode } from '../batch-error-code.js';
import type { CallContext } from '../call/call-context.js';
import { skippedWithoutClient } from '../refusals.js';
import type { Caller } from './caller.js';

/** Watches the calls that are waiting on something, for their timeout and for the client leaving. */
export class RunningCalls {
  private readonly contexts = new Set<CallContext>();
  private stopListening?: () => void;

  constructor(
    private readonly caller: Caller,
    private readonly timeoutMs: number,
  ) {}

  get isIdle(): boolean {
    return this.contexts.size === 0;
  }

  /** Settles as `work` does, or rejects at the timeout. `label` names the call in the log. */
  watch(
    work: Promise<ReplyFields>,
    context: CallContext,
    label: () => string,
  ): Promise<ReplyFields> {
    this.contexts.add(context);
    this.stopListening ??= this.caller.onGone(() => this.abortAll());
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        const timeout = this.timeoutError();
        this.contexts.delete(context);
        reject(timeout);
        context.abort(timeout);
      }, this.timeoutMs);
      const finish = (): boolean => {
        clearTimeout(timer);
        return this.contexts.delete(context);
      };
      const onRejected = (exception: Error): void => {
        const isInTime = finish();
        if (isCausedByAbort(exception, context)) resolve(skippedWithoutClient);
        else if (isInTime) reject(exception);
        else logError(`${label()} failed after its timeout`, exception);
      };
      work.then((reply) => finish() && resolve(reply), onRejected).catch(reject);
    });
  }

  close(): void {
    this.stopListening?.();
  }

  private abortAll(): void {
    const reason = new DOMException('The client has gone.', 'AbortError');
    for (const context of this.contexts) context.abort(reason);
  }

  private timeoutError(): Error {
    const options = { code: BatchErrorCode.CALL_TIMEOUT_ERROR, statusCode: 504 };
    return new JsendErrorException(`The call took longer than ${this.timeoutMs} ms.`, options);
  }
}

/** An action that stops when told to has done nothing worth reporting. */
function isCausedByAbort(exception: unknown, { signal }: CallContext): boolean {
  return signal.aborted && isCausedBy(exception, signal.reason);
}
