import {
  type HttpRequest,
  type HttpResponse,
  isHttpResponse,
  rawResponse,
} from '../core/http/messages.js';
import { callOf } from './call/call.js';
import { Origin } from './call/origin.js';
import { responseOf } from './neighbours/adapters.js';
import { currentRequest } from './request/injected-request.js';

/** Who sent a batch. */
export interface Caller {
  readonly origin: Origin;
  /** Completes the message "Skipped, because …" once the caller has gone. */
  readonly goneReason: string;
  isGone(): boolean;
  /** Whether other code, such as a timeout interceptor, has already responded to the batch. */
  hasResponded(): boolean;
  /** Calls `listener` when the caller goes away. Returns a function that stops listening. */
  onGone(listener: () => void): () => void;
}

/** With `resendsServiceCalls`, each call to a service is a sub-request to the batch's URL. */
export function httpCaller(
  request: HttpRequest,
  response: HttpResponse,
  resendsServiceCalls: boolean,
  hasResponded: () => boolean,
): Caller {
  const raw = rawResponse(response);
  const { socket } = request;
  const serviceUrl = resendsServiceCalls ? urlInsideApp(request) : undefined;
  return {
    origin: new Origin(request, response, serviceUrl, undefined),
    goneReason: 'the client has gone',
    isGone: () => socket?.destroyed || hasResponded(),
    hasResponded,
    onGone: (listener) => {
      raw.once('close', listener);
      return () => raw.off('close', listener);
    },
  };
}

/** The caller of `handleRequests`. It is gone once `signal` or the parent call is aborted. */
export function directCaller(context: unknown, signal: AbortSignal | undefined): Caller {
  const request = currentRequest(context);
  const parent = callOf(request);
  const response = parent ? parent.response : responseOf(request);
  const signals = [signal, parent?.abort.signal].filter((it) => it !== undefined);
  return {
    origin: new Origin(request, isHttpResponse(response) ? response : undefined, undefined, parent),
    goneReason: 'the batch was aborted',
    isGone: () => signals.some(({ aborted }) => aborted),
    hasResponded: () => false,
    onGone: (listener) => {
      for (const it of signals) it.addEventListener('abort', listener);
      return () => signals.forEach((it) => it.removeEventListener('abort', listener));
    },
  };
}

function urlInsideApp(request: HttpRequest & { baseUrl?: string }): string {
  const { originalUrl = request.url ?? '', baseUrl = '' } = request;
  return originalUrl.slice(baseUrl.length);
}
