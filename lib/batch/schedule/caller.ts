import {
  type HttpRequest,
  type HttpResponse,
  isHttpResponse,
  rawResponse,
} from '../../nest/http-messages.js';
import { responseOf } from '../../nest/request-response.js';
import { callBehind } from '../call/call-messages.js';
import { asShown } from '../isolation/running-request.js';

/** Who sent a batch. */
export interface Caller {
  readonly request: unknown;
  readonly response: HttpResponse | undefined;
  /** How the caller may leave: the end of "Skipped, because …". */
  readonly leaving: string;
  isGone(): boolean;
  /** Calls `listener` when the caller goes away. Gives a function that stops listening. */
  onGone(listener: () => void): () => void;
}

export function httpCaller(request: HttpRequest, response: HttpResponse): Caller {
  const raw = rawResponse(response);
  const { socket } = request;
  return {
    request,
    response,
    leaving: 'the client has gone',
    // The response may also have been sent for us, by a timeout around the route.
    isGone: () => socket?.destroyed || raw.writableEnded,
    onGone: (listener) => {
      raw.once('close', listener);
      return () => raw.off('close', listener);
    },
  };
}

/** Code that calls the dispatcher stays until its signal or its own call is aborted. */
export function directCaller(context: unknown, signal: AbortSignal | undefined): Caller {
  const request = asShown(context);
  const parent = callBehind(request);
  const response = parent ? parent.response : responseOf(request);
  const signals = [signal, parent?.aborting.signal].filter((it) => it !== undefined);
  return {
    request,
    response: isHttpResponse(response) ? response : undefined,
    leaving: 'the batch was aborted',
    isGone: () => signals.some(({ aborted }) => aborted),
    onGone: (listener) => {
      for (const it of signals) it.addEventListener('abort', listener);
      return () => signals.forEach((it) => it.removeEventListener('abort', listener));
    },
  };
}
