import type { ExecutionContext } from '@nestjs/common';
import { Observable, type Subscriber } from 'rxjs';
import { logError } from '../../response/log.js';
import { isJsend } from '../../envelope/wire.js';
import { mapLast } from '../../http/last-value.js';
import type { BatchRouteRun } from '../../http/batch-route.decorator.js';
import { type HttpRequest, type HttpResponse, rawResponse } from '../../nest/http-messages.js';
import { isRecord } from '../../support/values.js';
import { asksForLines } from '../../http/accept.js';
import { type BatchResponse, BufferedResponse } from './buffered-response.js';
import { StreamedResponse } from './streamed-response.js';

const MAX_WRAPPERS = 4;

interface Sending {
  readonly writer: BatchResponse;
  readonly isObserved: boolean;
  /** Whether the interceptors around the route have given their result or their error. */
  isOver: boolean;
  /** Is called then, when each of them has stored what it keeps of the answer. */
  onOver?: () => void;
}

// Not a WeakMap, and gone once the answer is: either way the items would outlive the next collections.
const SENDING = Symbol.for('nestjs-jsend:sending');

type Response = HttpResponse & { [SENDING]?: Sending };

/** Where the route's handler is to put its items. */
export function sendingOf(response: Response): Sending {
  const sending = response[SENDING];
  if (sending && !sending.isOver) return sending;
  throw new Error('An interceptor has answered this batch already, so its calls do not run.');
}

/**
 * Runs around all other interceptors of the batch route. The global ones have already run for each
 * call, so they are shown the list of items, but what they make of it does not count.
 */
export function sendBatch(context: ExecutionContext, run: BatchRouteRun): Observable<unknown> {
  const [request, response] = context.getArgs<[HttpRequest, Response]>();
  // An outer JsendInterceptor is doing this already.
  if (response[SENDING]) return run.results;
  return new Observable((subscriber) => {
    const writer = responseFor(request, response, run, subscriber);
    const sending: Sending = { writer, isObserved: run.isObserved, isOver: false };
    response[SENDING] = sending;
    const end = (): void => {
      sending.isOver = true;
      sending.onOver?.();
    };
    const value = (result: unknown): unknown => {
      end();
      if (writer.hasBegun || rawResponse(response).headersSent) return undefined;
      if (!writer.hasEnded && !replay(result, request, writer)) return run.wrap(result);
      const body = writer.body();
      response[SENDING] = undefined;
      return run.isOutermost || writer instanceof StreamedResponse ? body : JSON.parse(body);
    };
    const error = (exception: unknown): void => {
      end();
      if (!writer.hasBegun) throw exception;
      logError('The batch route failed after its response had begun', exception);
    };
    // Not `subscriber` itself: a streamed answer completes that while the calls go on.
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
  { settings, isObserved }: BatchRouteRun,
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

/** An interceptor that answers by itself, as an idempotency replay does, gives the list that it saw. */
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
