// Fastify 4 and 5: its hooks, its errors, and where it treats headers in its own way. Guarded by
// test/e2e/failures/middleware.spec.ts, results.spec.ts and test/unit/fastify.spec.ts.
import type { HttpServer } from '@nestjs/common';
import { checkHeader } from '../envelope/reply-options.js';
import type { HttpResponse } from '../nest/http-messages.js';
import type { Holder } from '../support/objects.js';
import { type Dictionary, isObject } from '../support/values.js';

const REPLY = Symbol.for('nestjs-jsend:fastify-reply');
const HOOK_FAILED = Symbol.for('nestjs-jsend:hook-failed');

export interface Fastify {
  ready(): PromiseLike<unknown>;
  addHook(
    name: 'onRequest',
    hook: (request: Holder, reply: unknown, done: () => void) => void,
  ): unknown;
  addHook(
    name: 'onError',
    hook: (request: object, reply: unknown, error: unknown, done: () => void) => void,
  ): unknown;
}

const watched = new WeakSet<object>();

export function fastifyOf(adapter: HttpServer | null | undefined): Fastify | undefined {
  return adapter?.getType() === 'fastify' ? (adapter.getInstance() as Fastify) : undefined;
}

/** A Fastify request does not know its reply, which a throttler or a cache needs for a call too. */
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

/** Nest catches what a route throws, so only other errors reach Fastify's `onError`. */
export function watchHooks(adapter: HttpServer | null | undefined): void {
  const instance = adapter?.getInstance() as Partial<Fastify> | undefined;
  if (!instance?.addHook || watched.has(instance)) return;
  watched.add(instance);
  instance.addHook('onError', (request, _reply, _error, done) => {
    Reflect.set(request, HOOK_FAILED, true);
    done();
  });
}

export function isFastifyRequest(request: object): boolean {
  return Boolean(Reflect.get(request, 'raw'));
}

/** Whether the request's error came from a hook. It needs `watchHooks`. */
export function failedInFastifyHook(request: object): boolean {
  return HOOK_FAILED in request;
}

/** The name is a literal, so a bundler leaves it alone. */
export function isFastifyError({ name, code }: Dictionary): boolean {
  return name === 'FastifyError' || code === 'FST_ERR_VALIDATION';
}

/** Fastify accepts any header, and fails only when it writes them all. */
export function dropInvalidHeaders(response: HttpResponse): void {
  for (const [name, value] of Object.entries(response.getHeaders())) {
    try {
      checkHeader(name, value);
    } catch {
      response.removeHeader(name);
    }
  }
}

/** Fastify 4 serialises an object only if it finds `json`, in lower case, in the type. */
export function hasMiscasedType(response: HttpResponse): boolean {
  const contentType = response.getHeader('content-type');
  return typeof contentType === 'string' && !contentType.includes('json');
}
