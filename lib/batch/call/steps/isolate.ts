import { AsyncResource } from 'node:async_hooks';
import { isObject } from '../../../core/support/values.js';
import type { LoadedAction } from '../../actions/loaded-action.js';
import type { CallableRoute } from '../../actions/routes/callable-route.js';
import { type CallStore, enterEach } from '../../neighbours/call-store.js';
import type { Holder } from '../../request/objects.js';
import { RequestScope } from '../../request/request-scope.js';
import { showContext, showContextData } from '../../request/sub-request/context-properties.js';
import type { AppServices } from '../app-services.js';
import type { Call, CallStep, Next } from '../call.js';

/**
 * The step for a call with no sub-request. The call gets proxies of the batch's request and
 * response, and its own copy of each async store.
 */
export function isolateCall(
  action: LoadedAction,
  { runtime, moduleRef, stores }: AppServices,
): CallStep {
  const { route, guards, interceptors } = action;
  const { scope, aroundCall } = runtime.settings.batch;
  // A route's providers may read `params` in their constructors, so calls cannot share them.
  const hasOwnScope = scope === 'call' || route !== undefined;
  const mayEnterStores = stores.length + guards.length + interceptors.length > 0 || !!aroundCall;
  if (!hasOwnScope && !mayEnterStores) return (next) => next;
  return (next) => (call) => {
    if (route) openRouteProxies(call, route);
    if (hasOwnScope) call.ownScope = () => RequestScope.ofCall(call, call.request, moduleRef);
    if (!mayEnterStores) return next(call);
    // A new async scope, so that a store that a guard enters does not leak to later calls.
    return new AsyncResource('nestjs-jsend').runInAsyncScope(isolate, null, call, stores, next);
  };
}

function isolate(call: Call, stores: readonly CallStore[], next: Next): void {
  enterEach(
    stores,
    (store, work) => (store.isolate ? store.isolate(call, work) : work()),
    () => next(call),
  );
}

/** Builds the request that a route would get, in an app with no HTTP adapter to make one. */
function openRouteProxies(call: Call, route: CallableRoute): void {
  const { origin, handover, input } = call;
  const args = route.readArguments(input.args, origin.params);
  const headers = { ...origin.client.headers };
  const request: Holder = { ...route.requestProperties(args), headers };
  if (isObject(origin.request)) {
    showContextData(request, origin.request);
    showContext(request, origin.request);
  }
  handover.signIn.applyToHeaders(headers, args.url);
  handover.signIn.applyToRequest(request, request);
  const { method, plan } = route;
  call.openProxies({
    request,
    isProxied: true,
    changes: [],
    method,
    presetStatus: plan.presetStatus,
  });
}
