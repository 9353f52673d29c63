// Express 4 and 5: the layers of its router, which show whether an error came from a middleware or
// a route. Guarded by test/core/exceptions/middleware.spec.ts.
import { type Handler, requestMethodOf } from '../nest/metadata.js';

interface ExpressRoute {
  readonly stack?: readonly { readonly handle: Handler }[];
}

interface ExpressRouter {
  readonly stack: readonly { readonly route?: ExpressRoute }[];
}

interface RoutedRequest {
  /** Set by Express and the Node adapter once a route has matched. */
  readonly route?: ExpressRoute;
  /** Express 4 has `_router`, and throws when `router` is read. */
  readonly app?: { readonly _router?: ExpressRouter; readonly router?: ExpressRouter };
}

/** Whether the request's error came from a middleware. Returns false when that is unknown. */
export function failedInExpressMiddleware(request: object): boolean {
  const { route, app } = request as RoutedRequest;
  if (!route) return true;
  // To Express, a middleware that is bound to one method is a route too.
  if (!route.stack || isNestRoute(route)) return false;
  // A tracer that wraps every handler hides Nest's metadata. So missing metadata counts only if
  // some other route still has it.
  const layers = (app?._router ?? app?.router)?.stack ?? [];
  return layers.some((layer) => isNestRoute(layer.route));
}

/** Nest copies a method's metadata to the function that it registers. */
function isNestRoute(route: ExpressRoute | undefined): boolean {
  return route?.stack?.some(({ handle }) => requestMethodOf(handle) !== undefined) ?? false;
}
