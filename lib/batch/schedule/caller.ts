import {
  type HttpRequest,
  type HttpResponse,
  isHttpResponse,
  rawResponse,
} from '../../nest/http-messages.js';
import { responseOf } from '../../integrations/fastify.js';
import { callBehind } from '../call/call-messages.js';
import { asShown } from '../isolation/running-request.js';

/** Who sent a batch. */
export interface Caller {
  readonly request: unknown;
  readonly response: HttpResponse | undefined;
  /** How the caller may leave: the end of "Skipped, because …". */
  readonly leaving: string;
  /** Set for the batch route: the URL that it came to, inside the app. */
  readonly batchUrl?: string;
  isGone(): boolean;
  /** Whether something else has answered the batch, as a timeout around the route does. */
  isAnswered(): boolean;
  /** Calls `listener` when the caller goes away. Gives a function that stops listening. */
  onGone(listener: () => void): () => void;
}

export function httpCaller(
  request: HttpRequest,
  response: HttpResponse,
  isAnswered: () => boolean,
): Caller {
  const raw = rawResponse(response);
  const { socket, originalUrl = request.url ?? '' } = request;
  const { baseUrl = '' } = request as { baseUrl?: string };
  return {
    request,
    response,
    leaving: 'the client has gone',
    batchUrl: originalUrl.slice(baseUrl.length),
    isGone: () => socket?.destroyed || isAnswered(),
    isAnswered,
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
    isAnswered: () => false,
    onGone: (listener) => {
      for (const it of signals) it.addEventListener('abort', listener);
      return () => signals.forEach((it) => it.removeEventListener('abort', listener));
    },
  };
}
