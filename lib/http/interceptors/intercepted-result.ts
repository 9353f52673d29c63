import { types } from 'node:util';
import type { ExecutionContext } from '@nestjs/common';
import { type Observable, concatMap, tap } from 'rxjs';
import { changeFields, type ReplyFields } from '../../envelope/reply-fields.js';
import { createReply, isReply } from '../../envelope/reply.js';
import { failOptionsOf } from '../../exceptions/fail.decorator.js';
import { httpExceptionReply } from '../../exceptions/http-exception-reply.js';
import { jsendExceptionReply } from '../../exceptions/jsend.exception.js';
import { isStream, streamInside } from '../../nest/raw-body.js';
import { isObject } from '../../support/values.js';
import type { AppInterceptors } from './app-interceptors.js';
import {
  asStoredReply,
  escapeMark,
  hadOptions,
  StorableReply,
  storedFailureIn,
  unescapeMark,
  unmarkMembers,
} from './stored-reply.js';

/** One value of the handler: what it was, and what the interceptors got in its place. */
interface Emission {
  value?: unknown;
  shown?: unknown;
}

/** One request's or call's result, on its way through the app's interceptors. */
export class InterceptedResult {
  /** Unset if the handler threw, or if an interceptor answered in its place. */
  private last?: Emission;

  constructor(
    private readonly interceptors: AppInterceptors,
    private readonly context: ExecutionContext,
  ) {}

  /** Inside the interceptors: records each value of the handler, and gives what they are to see. */
  track(results: Observable<unknown>): Observable<unknown> {
    return results.pipe(
      concatMap((value) => {
        const emission: Emission = {};
        this.last = emission;
        // In a list, a promise is passed on as it is, and not awaited.
        if (types.isPromise(value)) return [value.then((it) => this.recordAwaited(it, emission))];
        if (this.mustHide(value)) return this.recordHidden(value, emission);
        return [this.record(value, emission)];
      }),
      tap({
        error: () => {
          this.last = undefined;
        },
      }),
    );
  }

  /** Outside the interceptors: the reply or plain result that their last value stands for. */
  restore(result: unknown): unknown {
    if (!this.last) return isReply(result) ? result : this.restoreStored(result);
    const { value, shown } = this.last;
    const failure = this.failure();
    // A success around a failure's stand-in was made without a look at it, and is no verdict.
    if (isReply(result)) return failure && isSuccessOf(shown, result) ? failure : result;
    if (!isReply(value)) {
      if (isStream(value)) return streamInside(result) ?? result;
      return shown === value ? result : unescapeMark(result);
    }
    if (!(shown instanceof StorableReply)) {
      return failure ?? withData(value, shown === value.data ? result : unescapeMark(result));
    }
    const copy = asStoredReply(result);
    if (copy) return withData(value, copy.data);
    if (!failure) shown.unmark();
    return failure ?? result;
  }

  /** A returned failure outranks an interceptor that stumbles over it, but not one that refuses. */
  recover(error: unknown): ReplyFields {
    const failure = this.failure();
    if (!failure || isDeliberate(error)) throw error;
    // Where they were shown nothing, a schema is bound to object.
    if (this.last?.shown !== undefined) {
      this.interceptors.warn('an interceptor threw on a returned failure, which was sent', error);
    }
    return failure;
  }

  private failure(): ReplyFields | undefined {
    const value = this.last?.value;
    return isFailure(value) ? value : undefined;
  }

  private mustHide(value: unknown): value is ReplyFields {
    return isFailure(value) && this.interceptors.seesDataOnly;
  }

  private recordAwaited(value: unknown, emission: Emission): unknown {
    return this.mustHide(value) ? this.recordHidden(value, emission) : this.record(value, emission);
  }

  /** Gives what the interceptors get in place of `value`. */
  private record(value: unknown, emission: Emission): unknown {
    emission.value = value;
    if (!isReply(value)) emission.shown = escapeMark(value);
    else if (this.interceptors.seesDataOnly) emission.shown = escapeMark(value.data);
    else emission.shown = new StorableReply(value);
    return emission.shown;
  }

  /** A failure has no result to show. Text outlives a store, and a cache does not keep `undefined`. */
  private async recordHidden(reply: ReplyFields, emission: Emission): Promise<unknown> {
    const failure = withData(
      reply,
      await this.interceptors.serializeDetails(reply.data, this.context),
    );
    emission.value = failure;
    if (this.interceptors.passesText) emission.shown = new StorableReply(failure).toText();
    return emission.shown;
  }

  private restoreStored(result: unknown): unknown {
    const failure = storedFailureIn(result);
    if (failure) return createReply(failure);
    const stored = asStoredReply(result);
    if (!stored) return unescapeMark(unmarkMembers(result));
    if (hadOptions(stored)) {
      this.interceptors.warnOnce(
        'a success reply came back from a store that keeps JSON, and only its data is sent. ' +
          'Give its message and status to @Respond, and move its optional keys into the data',
      );
    }
    return stored.data;
  }
}

function withData(reply: ReplyFields, data: unknown): ReplyFields {
  return data === reply.data ? reply : createReply(changeFields(reply, { data }));
}

function isFailure(value: unknown): value is ReplyFields {
  return isReply(value) && value.status !== 'success';
}

function isSuccessOf(data: unknown, reply: ReplyFields): boolean {
  return reply.status === 'success' && reply.data === data;
}

function isDeliberate(error: unknown): boolean {
  if (isReply(error)) return true;
  if (!isObject(error)) return false;
  const isOurs = jsendExceptionReply(error) ?? failOptionsOf(error);
  return isOurs !== undefined || httpExceptionReply(error)?.status === 'fail';
}
