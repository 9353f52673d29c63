import { AsyncResource } from 'node:async_hooks';
import type { Action } from '../../actions/action.js';
import type { CallableRoute } from '../../actions/routes/callable-route.js';
import { type CallStore, enterEach } from '../../integrations/call-store.js';
import { showContext, showContextData } from '../../isolation/in-process/context-properties.js';
import { RequestScope } from '../../isolation/request-scope.js';
import type { Holder } from '../../support/objects.js';
import { isObject } from '../../support/values.js';
import type { AppServices } from '../app-services.js';
import type { Call, Next, Step } from '../call.js';

/** For a call that sends no request. It gets views of its origin's, and its own copy of each store. */
export function shareMiddleware(action: Action, { runtime, moduleRef, stores }: AppServices): Step {
  const { route, guards, interceptors } = action;
  const { scope, aroundCall } = runtime.settings.batch;
  // A route's providers may read its `params` as they are built, so no other call may have them.
  const hasOwnScope = scope === 'call' || route !== undefined;
  const mayEnterStores = stores.length + guards.length + interceptors.length > 0 || !!aroundCall;
  if (!hasOwnScope && !mayEnterStores) return (next) => next;
  return (next) => (call) => {
    if (route) openRouteViews(call, route);
    if (hasOwnScope) call.ownScope = () => RequestScope.ofCall(call, call.request, moduleRef);
    if (!mayEnterStores) return next(call);
    // A scope of its own, so that a store which a guard enters is gone with the call.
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

/** Only in an app with no HTTP adapter. The request is what an adapter would have made. */
function openRouteViews(call: Call, route: CallableRoute): void {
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
  call.openViews({ request, isViewed: true, changes: [], method, presetStatus: plan.presetStatus });
}
