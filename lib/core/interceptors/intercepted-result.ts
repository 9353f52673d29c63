import { types } from 'node:util';
import type { ExecutionContext } from '@nestjs/common';
import { catchError, concatMap, type Observable, tap } from 'rxjs';
import { exceptionReply, httpExceptionReply } from '../exception-reply.js';
import { failOptionsOf } from '../exceptions/fail.decorator.js';
import { jsendExceptionReply } from '../exceptions/jsend.exception.js';
import { isStream, streamInside } from '../http/raw-body.js';
import { hasIdempotencyKey } from '../neighbours/node-idempotency.js';
import { changeFields, type ReplyFields } from '../replies/reply-fields.js';
import { createReply, isReply } from '../replies/reply.js';
import type { Settings } from '../settings.js';
import { isObject } from '../support/values.js';
import type { AppInterceptors } from './app-interceptors.js';
import { noteIfWrapper, noteReplayed } from './double-envelope.js';
import {
  failureWithoutMarkers,
  type MarkerSearch,
  replyWithoutMarkers,
  storedData,
  withoutMarkers,
} from './nested-markers.js';
import { replayable } from './replayable-exception.js';
import {
  asStoredReply,
  escapeMarker,
  hadOptions,
  StorableReply,
  storedFailureIn,
  unescapeMarker,
} from './stored-reply.js';

const NESTED_FAILURE =
  'a returned failure came back from a store nested in another value, so it is sent as the data of ' +
  'a success. Write "throw Jsend.fail(…)" for "return Jsend.fail(…)"';

/** A value that the handler emitted, and what the interceptors were shown in its place. */
interface Emission {
  value?: unknown;
  shown?: unknown;
}

/**
 * Follows the result of one handler run through the app's interceptors. They see a placeholder for
 * a reply: a `StorableReply`, or behind a serializer only a success's data. stored-reply.ts
 * explains the `jsendStored` marker.
 */
export class InterceptedResult {
  /** The handler's latest value. Unset if the handler threw, or an interceptor skipped it. */
  private last?: Emission;
  private hasShownMarker = false;
  private hasThrown = false;
  /** The handler's exception, if the interceptors were shown a proxy of it. */
  private proxied?: Emission;

  constructor(
    private readonly interceptors: AppInterceptors,
    private readonly context: ExecutionContext,
    private readonly settings: Settings,
  ) {}

  /** Runs inside the app's interceptors. Records each result, and emits what they should see. */
  track(results: Observable<unknown>): Observable<unknown> {
    const tracked = results.pipe(
      concatMap((value) => {
        const emission: Emission = {};
        this.last = emission;
        // `concatMap` would await a bare promise. Inside an array, the promise is emitted as it is.
        if (types.isPromise(value)) return [value.then((it) => this.recordAwaited(it, emission))];
        if (this.mustHide(value)) return this.recordHidden(value, emission);
        return [this.record(value, emission)];
      }),
      tap({
        error: () => {
          this.last = undefined;
          this.hasThrown = true;
        },
      }),
    );
    if (!this.interceptors.replaysExceptions) return tracked;
    if (!hasIdempotencyKey(this.context.getArgByIndex(0))) return tracked;
    return tracked.pipe(
      catchError((value: unknown) => {
        this.proxied = { value, shown: replayable(value, this.settings) };
        throw this.proxied.shown;
      }),
    );
  }

  /** Runs outside the app's interceptors. Turns their last value back into a reply or result. */
  restore(result: unknown): unknown {
    if (!this.last) return this.restoreStored(this.asThrown(result));
    const { value, shown } = this.last;
    const failure = this.failure();
    // An interceptor that wraps every result in a success has also wrapped the failure's
    // placeholder. That was no decision to succeed, so the failure is sent.
    if (isReply(result) && failure && isSuccessOf(shown, result)) return failure;
    if (isReply(result))
      return result === shown ? result : replyWithoutMarkers(result, this.search());
    if (!isReply(value)) {
      if (isStream(value)) return streamInside(result) ?? result;
      return this.restorePlain(result, shown, shown !== value);
    }
    if (!(shown instanceof StorableReply)) {
      return failure ?? withData(value, shown === value.data ? result : unescapeMarker(result));
    }
    const copy = asStoredReply(result);
    if (copy) return withData(value, storedData(copy, this.search()));
    if (failure) return failure;
    shown.unmark();
    return this.restorePlain(result, shown, false);
  }

  /**
   * Returns the handler's returned failure if an interceptor then threw by accident. Otherwise it
   * throws, so an interceptor's deliberate refusal wins.
   */
  recover(error: unknown): ReplyFields {
    const failure = this.failure();
    if (!failure && this.hasThrown) throw this.asThrown(error);
    if (!failure || isDeliberate(error)) throw this.unmarkException(error);
    // With no placeholder, a serializer's schema is expected to throw on `undefined`.
    if (this.last?.shown !== undefined) {
      this.interceptors.warn('an interceptor threw on a returned failure, which was sent', error);
    }
    return failure;
  }

  private failure(): ReplyFields | undefined {
    const value = this.last?.value;
    return isFailure(value) ? value : undefined;
  }

  /** Swaps the proxy back for the handler's own exception. Any other value is unchanged. */
  private asThrown(outcome: unknown): unknown {
    return this.proxied && outcome === this.proxied.shown ? this.proxied.value : outcome;
  }

  private mustHide(value: unknown): value is ReplyFields {
    return isFailure(value) && this.interceptors.hasSerializer;
  }

  private recordAwaited(value: unknown, emission: Emission): unknown {
    return this.mustHide(value) ? this.recordHidden(value, emission) : this.record(value, emission);
  }

  /** Returns what the interceptors are shown in place of `value`. */
  private record(value: unknown, emission: Emission): unknown {
    emission.value = value;
    this.hasShownMarker ||= isReply(value) && !this.interceptors.hasSerializer;
    if (!isReply(value)) emission.shown = escapeMarker(value);
    else if (this.interceptors.hasSerializer) emission.shown = escapeMarker(value.data);
    else emission.shown = new StorableReply(value);
    return emission.shown;
  }

  /**
   * Hides a failure from the serializers behind a placeholder. That is a string, which survives a
   * store, or else `undefined`, which a cache does not keep.
   */
  private async recordHidden(reply: ReplyFields, emission: Emission): Promise<unknown> {
    const failure = withData(
      reply,
      await this.interceptors.serializeDetails(reply.data, this.context),
    );
    emission.value = failure;
    this.hasShownMarker = true;
    if (this.interceptors.passesText) emission.shown = new StorableReply(failure).toText();
    return emission.shown;
  }

  private restorePlain(result: unknown, shown: unknown, isEscaped: boolean): unknown {
    const unmarked = withoutMarkers(result, this.search());
    const plain = isEscaped ? unescapeMarker(unmarked) : unmarked;
    noteIfWrapper(plain, shown, this.interceptors.hasSerializer);
    return plain;
  }

  private restoreStored(result: unknown): unknown {
    const search = this.search();
    if (isReply(result)) return replyWithoutMarkers(result, search);
    const failure = storedFailureIn(result);
    if (failure) return createReply(failureWithoutMarkers(failure, search));
    const stored = asStoredReply(result);
    if (stored && hadOptions(stored)) {
      this.interceptors.warnOnce(
        'a success reply came back from a store that keeps JSON, and only its data is sent. ' +
          'Give its message and status to @Respond, and move its optional keys into the data',
      );
    }
    const data = stored
      ? storedData(stored, search)
      : unescapeMarker(withoutMarkers(result, search));
    if (!this.hasThrown) noteReplayed(data);
    return data;
  }

  /**
   * Returns how to search for nested markers, or `undefined` if there can be none. A plain result
   * that the handler has just returned is never searched.
   */
  private search(): MarkerSearch | undefined {
    const { interceptors, last } = this;
    if (!interceptors.mayNest || (last && !this.hasShownMarker)) return undefined;
    if (last) return { skip: isReply(last.value) ? last.value.data : undefined };
    return { onFailure: () => interceptors.warnOnce(NESTED_FAILURE) };
  }

  /** Replaces an exception that would send a marker with its reply, minus the marker. */
  private unmarkException(error: unknown): unknown {
    const search = this.search();
    if (!search) return error;
    try {
      const reply = exceptionReply(error, this.settings);
      const unmarked = replyWithoutMarkers(reply, search);
      return unmarked === reply ? error : unmarked;
    } catch {
      // The filter reports an exception that cannot be read.
      return error;
    }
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
