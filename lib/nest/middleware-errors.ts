// Nest does not tell a filter whether a route threw, or a middleware or hook. The adapters do.
import type { AbstractHttpAdapter } from '@nestjs/core';
import type { HttpRequest } from './http-messages.js';

const HOOK_FAILED = Symbol.for('nestjs-jsend:hook-failed');

interface ExpressRoute {
  readonly stack?: readonly { readonly handle: object }[];
}

interface ExpressRouter {
  readonly stack: readonly { readonly route?: ExpressRoute }[];
}

interface RoutedRequest extends HttpRequest {
  /** Fastify's. */
  readonly raw?: unknown;
  /** Set by Express and the Node adapter once a route has matched. */
  readonly route?: ExpressRoute;
  /** Express 4 has `_router`, and throws for `router`. */
  readonly app?: { readonly _router?: ExpressRouter; readonly router?: ExpressRouter };
}

interface HookHost {
  addHook?(
    name: 'onError',
    hook: (request: object, reply: unknown, error: unknown, done: () => void) => void,
  ): unknown;
}

const watched = new WeakSet<object>();

/** Nest catches what a route throws, so only other errors reach Fastify's `onError`. */
export function watchHooks(adapter: AbstractHttpAdapter | null | undefined): void {
  const instance = adapter?.getInstance<HookHost | undefined>();
  if (!instance?.addHook || watched.has(instance)) return;
  watched.add(instance);
  instance.addHook('onError', (request, _reply, _error, done) => {
    Reflect.set(request, HOOK_FAILED, true);
    done();
  });
}

/** False where it cannot be told. */
export function failedInMiddleware(request: RoutedRequest): boolean {
  if (request.raw) return HOOK_FAILED in request;
  const { route, app } = request;
  if (!route) return true;
  // To Express, a middleware that is bound to one method is a route too.
  if (!route.stack || isNestRoute(route)) return false;
  // A tracer that wraps every handler hides the mark, and then its absence says nothing.
  const layers = (app?._router ?? app?.router)?.stack ?? [];
  return layers.some((layer) => isNestRoute(layer.route));
}

/** Nest copies a method's metadata to the function that it registers. */
function isNestRoute(route: ExpressRoute | undefined): boolean {
  return route?.stack?.some(({ handle }) => Reflect.hasMetadata('method', handle)) ?? false;
}
