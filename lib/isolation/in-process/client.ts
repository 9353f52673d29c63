import type { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { type HttpRequest, rawRequest } from '../../nest/http-messages.js';
import { isObject } from '../../support/values.js';
import type { Holder } from '../changes.js';
import { clientHeadersOf, contextHeadersOf } from './client-headers.js';
import type { Connection } from './memory-socket.js';

/** Who a batch's requests are sent for, and where they enter. */
export interface Client {
  readonly headers: IncomingHttpHeaders;
  readonly connection: Connection;
  /** Where the app is mounted inside another, the path that it has there. */
  readonly baseUrl: string;
  /** That other app's server, whose middleware a request passes too. */
  readonly outerServer?: EventEmitter;
  /** What serverless-http says of the event, such as an authorizer's claims. */
  readonly platformProperties?: object;
}

export function clientOfRequest(request: HttpRequest): Client {
  const raw = rawRequest(request);
  const { baseUrl = '', apiGateway } = raw as { baseUrl?: string; apiGateway?: { event?: Holder } };
  const connection = raw.socket as Connection & { server?: EventEmitter };
  return {
    headers: clientHeadersOf(raw),
    connection,
    baseUrl,
    outerServer: baseUrl === '' ? undefined : connection.server,
    platformProperties: apiGateway && {
      apiGateway,
      requestContext: apiGateway.event?.requestContext,
    },
  };
}

/** It has no address unless it names one: middleware may trust the loopback address. */
export function clientOfContext(context: unknown): Client {
  const ip = isObject(context) ? context.ip : undefined;
  return {
    headers: contextHeadersOf(context),
    connection: { remoteAddress: typeof ip === 'string' ? ip : undefined },
    baseUrl: '',
  };
}
