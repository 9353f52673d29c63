import type { ExecutionContext } from '@nestjs/common';
import { Observable, type Subscriber } from 'rxjs';
import { type HttpRequest, type HttpResponse, rawResponse } from '../../core/http/messages.js';
import {
  isAppEnhancer,
  isOuterInterceptor,
} from '../../core/interceptors/own-interceptor.decorator.js';
import { mapLast } from '../../core/last-value.js';
import { logError } from '../../core/log.js';
import type { RouteRun } from '../../core/routes/result-writer.js';
import { isRecord } from '../../core/support/values.js';
import { isJsend } from '../../core/wire.js';
import type { AppSettings } from '../settings.js';
import { asksForLines } from './accept.js';
import { type BatchResponse, BufferedResponse } from './buffered-response.js';
import { StreamedResponse } from './streamed-response.js';

const MAX_WRAPPERS = 4;

interface PendingBatch {
  readonly writer: BatchResponse;
  readonly isObserved: boolean;
  /** Whether the route's interceptors have emitted their result or their error. */
  isOver: boolean;
  /** Called when `isOver` is set. By then each interceptor has stored its copy of the response. */
  onOver?: () => void;
}

// The key of a response's `PendingBatch`, which is cleared once the body is built. A WeakMap or an
// uncleared key would keep the items alive until V8 moves them to its old heap, which is slow.
const PENDING = Symbol.for('nestjs-jsend:sending');

type ResponseWithBatch = HttpResponse & { [PENDING]?: PendingBatch };

/** Returns the batch to which the route's handler writes its items. */
export function pendingBatchOf(response: ResponseWithBatch): PendingBatch {
  const pending = response[PENDING];
  if (pending && !pending.isOver) return pending;
  throw new Error('An interceptor has answered this batch already, so its calls do not run.');
}

/**
 * Writes the batch's response, outside the route's other interceptors. They see the list of items,
 * but their changes are ignored, since global interceptors have already run for each call.
 */
export function writeBatch(context: ExecutionContext, run: RouteRun): Observable<unknown> {
  const [request, response] = context.getArgs<[HttpRequest, ResponseWithBatch]>();
  // An outer JsendInterceptor is already writing this batch.
  if (response[PENDING]) return run.results;
  return new Observable((subscriber) => {
    const isObserved = run.interceptors.some(isAppEnhancer);
    const writer = responseFor(
      request,
      response,
      run.settings as AppSettings,
      isObserved,
      subscriber,
    );
    const pending: PendingBatch = { writer, isObserved, isOver: false };
    response[PENDING] = pending;
    const end = (): void => {
      pending.isOver = true;
      pending.onOver?.();
    };
    const value = (result: unknown): unknown => {
      end();
      if (writer.hasBegun || rawResponse(response).headersSent) return undefined;
      if (!writer.hasEnded && !replay(result, request, writer)) return run.wrap(result);
      const body = writer.body();
      response[PENDING] = undefined;
      // Under `global: false`, the app's global interceptors run outside and expect an object.
      const isOutermost = isOuterInterceptor(run.interceptors[0]);
      return isOutermost || writer instanceof StreamedResponse ? body : JSON.parse(body);
    };
    const error = (exception: unknown): void => {
      end();
      if (!writer.hasBegun) throw exception;
      logError('The batch route failed after its response had begun', exception);
    };
    // Do not pass `subscriber` itself: a streamed response completes it while calls still run.
    mapLast(run.results, { value, error }).subscribe({
      next: (body) => subscriber.next(body),
      error: (exception: unknown) => subscriber.error(exception),
      complete: () => subscriber.complete(),
    });
  });
}

function responseFor(
  request: HttpRequest,
  response: HttpResponse,
  settings: AppSettings,
  isObserved: boolean,
  subscriber: Subscriber<unknown>,
): BatchResponse {
  if (!asksForLines(request.headers.accept))
    return new BufferedResponse(request, response, settings);
  const begin = (body: () => unknown): boolean => {
    if (subscriber.closed || rawResponse(response).headersSent) return false;
    subscriber.next(body());
    subscriber.complete();
    return true;
  };
  return new StreamedResponse({ request, response, settings, isObserved, begin });
}

/**
 * Writes the items that an interceptor returned without running the handler, as in an idempotency
 * replay. Returns false if `result` holds no such list.
 */
function replay(result: unknown, { body }: HttpRequest, writer: BatchResponse): boolean {
  const calls: unknown = isRecord(body) ? body.requests : body;
  const items = Array.isArray(calls) ? findItems(result, calls.length, MAX_WRAPPERS) : undefined;
  if (!items) return false;
  items.forEach((item, index) => writer.put(index, JSON.stringify(item)));
  writer.end();
  return true;
}

/** Another interceptor may have put the list inside an object of its own. */
function findItems(value: unknown, count: number, levels: number): unknown[] | undefined {
  if (Array.isArray(value))
    return value.length === count && value.every(isJsend) ? value : undefined;
  if (!isRecord(value) || levels === 0) return undefined;
  for (const child of Object.values(value)) {
    const items = findItems(child, count, levels - 1);
    if (items) return items;
  }
  return undefined;
}
