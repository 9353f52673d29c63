// Fastify 4 and 5: its requests, its `onError` hook and its handling of headers. Guarded by
// test/core/exceptions/middleware.spec.ts, results.spec.ts and test/batch/routes/fastify.spec.ts.
import type { HttpServer } from '@nestjs/common';
import type { HttpResponse } from '../http/messages.js';
import { isValidHeader } from '../replies/reply-options.js';

const HOOK_FAILED = Symbol.for('nestjs-jsend:hook-failed');
const watched = new WeakSet<object>();

interface ErrorHooks {
  addHook?(
    name: 'onError',
    hook: (request: object, reply: unknown, error: unknown, done: () => void) => void,
  ): unknown;
}

/**
 * Flags each request whose hook fails. Nest catches what a route throws, so only other errors reach
 * Fastify's `onError`.
 */
export function watchHooks(adapter: HttpServer | null | undefined): void {
  const instance = adapter?.getInstance() as ErrorHooks | undefined;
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

/** Whether the request's error came from a hook. `watchHooks` must have run first. */
export function failedInFastifyHook(request: object): boolean {
  return HOOK_FAILED in request;
}

/**
 * Fastify accepts an invalid header when it is set, and throws only when it writes the response.
 */
export function dropInvalidHeaders(response: HttpResponse): void {
  for (const [name, value] of Object.entries(response.getHeaders())) {
    if (!isValidHeader(name, value)) response.removeHeader(name);
  }
}

/** Fastify 4 serialises an object only if the content type has `json` in lower case. */
export function isMiscasedType(contentType: unknown): boolean {
  return typeof contentType === 'string' && !contentType.includes('json');
}
