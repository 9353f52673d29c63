// What sub-requests need of Express 4 and 5, and of Fastify 4 and 5.
// test/batch/routes/real-requests.spec.ts fails when that changes.
import type { HttpServer } from '@nestjs/common';
import { isObject } from '../../core/support/values.js';
import type { Holder } from '../request/objects.js';

const REPLY = Symbol.for('nestjs-jsend:fastify-reply');

export interface Fastify {
  ready(): PromiseLike<unknown>;
  addHook(
    name: 'onRequest',
    hook: (request: Holder, reply: unknown, done: () => void) => void,
  ): unknown;
}

export function fastifyOf(adapter: HttpServer | null | undefined): Fastify | undefined {
  return adapter?.getType() === 'fastify' ? (adapter.getInstance() as Fastify) : undefined;
}

/** A Fastify request has no link to its reply, which a throttler or a cache needs in a call. */
export function linkRequestsToResponses(adapter: HttpServer): void {
  fastifyOf(adapter)?.addHook('onRequest', (request, reply, done) => {
    request[REPLY] = reply;
    done();
  });
}

/** The reply that is linked to a request, or else the `res` of any other request or context. */
export function responseOf(request: unknown): unknown {
  return isObject(request) ? (request[REPLY] ?? request.res) : undefined;
}

/**
 * Whether middleware can be added early. The first middleware freezes Express's routing settings,
 * which is harmless only on newer adapters, since they add middleware early themselves.
 */
export function takesEarlyMiddleware(adapter: HttpServer): boolean {
  return adapter.getType() !== 'express' || 'setOnRequestHook' in adapter;
}
