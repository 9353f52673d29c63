import type { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { type HttpResponse, rawRequest } from '../../../core/http/messages.js';
import { isObject } from '../../../core/support/values.js';
import { eventPropertiesOf } from '../../neighbours/serverless-http.js';
import type { Holder } from '../objects.js';
import { clientHeadersOf, contextHeadersOf } from './client-headers.js';
import type { Connection } from './memory-socket.js';

/** Who real requests are sent for, and where they enter. */
export interface Client {
  readonly headers: IncomingHttpHeaders;
  readonly connection: Connection;
  /** What the app's code gave in place of an HTTP request. The requests show its properties. */
  readonly context: unknown;
  /** The names of the headers that the client's own response has already. */
  readonly responseHeaders: ReadonlySet<string>;
  /** Where the app is mounted inside another, the path that it has there. */
  readonly baseUrl: string;
  /** That other app's server, whose middleware a request passes too. */
  readonly outerServer?: EventEmitter;
  readonly platformProperties?: object;
  /** The client's own request, whose session the requests share. */
  readonly sessionHolder?: Holder;
}

export function describeClient(
  request: object | undefined,
  response: HttpResponse | undefined,
  context: unknown,
): Client {
  const shared = { context, responseHeaders: new Set(Object.keys(response?.getHeaders() ?? {})) };
  if (!request) {
    // A context has no address unless it names one: middleware may trust the loopback address.
    const ip = isObject(context) ? context.ip : undefined;
    const connection = { remoteAddress: typeof ip === 'string' ? ip : undefined };
    return { ...shared, headers: contextHeadersOf(context), connection, baseUrl: '' };
  }
  const raw = rawRequest(request);
  const { baseUrl = '' } = raw as { baseUrl?: string };
  const connection = raw.socket as Connection & { server?: EventEmitter };
  return {
    ...shared,
    headers: clientHeadersOf(raw),
    connection,
    baseUrl,
    outerServer: baseUrl === '' ? undefined : connection.server,
    platformProperties: eventPropertiesOf(raw),
    sessionHolder: request as Holder,
  };
}
