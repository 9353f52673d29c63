import type { HttpServer } from '@nestjs/common';
import { isObject } from '../support/values.js';
import type { HttpRequest } from './http-messages.js';

const REPLY = Symbol.for('nestjs-jsend:fastify-reply');

interface Fastify {
  addHook(
    name: 'onRequest',
    hook: (request: { [REPLY]?: unknown }, reply: unknown, done: () => void) => void,
  ): unknown;
}

export function isHttpRequest(value: unknown): value is HttpRequest {
  return isObject(value) && isObject(value.headers) && isObject(value.socket);
}

/** The response that goes with a request, or with any other context that has a `res`. */
export function responseOf(request: unknown): unknown {
  return isObject(request) ? (request[REPLY] ?? request.res) : undefined;
}

/** A Fastify request does not know its reply, which a throttler or a cache needs for a call too. */
export function linkRequestsToResponses(adapter: HttpServer | undefined): void {
  if (adapter?.getType() !== 'fastify') return;
  (adapter.getInstance() as Fastify).addHook('onRequest', (request, reply, done) => {
    request[REPLY] = reply;
    done();
  });
}
