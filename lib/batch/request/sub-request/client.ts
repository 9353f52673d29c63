import type { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { type HttpResponse, rawRequest } from '../../../core/http/messages.js';
import { isObject } from '../../../core/support/values.js';
import { eventPropertiesOf } from '../../neighbours/serverless-http.js';
import type { Holder } from '../objects.js';
import { clientHeadersOf, contextHeadersOf } from './client-headers.js';
import type { Connection } from './memory-socket.js';

/** The client on whose behalf sub-requests are sent, and where they enter the app. */
export interface Client {
  readonly headers: IncomingHttpHeaders;
  readonly connection: Connection;
  /** The context given in place of an HTTP request. Sub-requests expose its properties. */
  readonly context: unknown;
  /** The names of the headers that the client's own response has already. */
  readonly responseHeaders: ReadonlySet<string>;
  /** The mount path, if the app is mounted inside another app. */
  readonly baseUrl: string;
  /** The outer app's server. Sub-requests pass through the outer app's middleware too. */
  readonly outerServer?: EventEmitter;
  readonly platformProperties?: object;
  /** The client's own request, whose session the sub-requests share. */
  readonly sessionHolder?: Holder;
}

export function describeClient(
  request: object | undefined,
  response: HttpResponse | undefined,
  context: unknown,
): Client {
  const shared = { context, responseHeaders: new Set(Object.keys(response?.getHeaders() ?? {})) };
  if (!request) {
    // Do not default to the loopback address, because middleware may trust that address.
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
