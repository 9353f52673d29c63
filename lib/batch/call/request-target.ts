import type { ExecutionContext } from '@nestjs/common';
import type { LoadedAction } from '../actions/loaded-action.js';
import { setIdempotencyKeys } from '../request/idempotency-key.js';
import type { RequestPlan } from '../request/sub-request/sub-request.js';
import { asksForLines } from '../response/accept.js';
import type { AppRuntime } from '../settings.js';
import type { Call } from './call.js';

/** A call's sub-request, and the route that it must reach. */
export interface RequestTarget {
  readonly plan: RequestPlan;
  /** Throws if the router has matched the sub-request to another route. */
  assertReached(context: ExecutionContext): void;
}

/** Throws a refusal if no request to the route could carry the call's arguments. */
export function requestTargetOf(
  { input, receivedArgs, origin, idempotencyKeys, handover }: Call,
  { route }: LoadedAction,
  { routes, settings }: AppRuntime,
): RequestTarget {
  const { client } = origin;
  const headers = { ...client.headers };
  setIdempotencyKeys(headers, idempotencyKeys);
  const planFor = (method: string, url: string, body: unknown): RequestPlan => ({
    method,
    url,
    headers,
    json: JSON.stringify(body),
    client,
    signIn: handover.signIn,
    maxResponseBytes: settings.batch.maxResponseBytes,
  });

  if (route) {
    const args = route.readArguments(input.args, origin.params);
    if (asksForLines(headers.accept)) delete headers.accept;
    return {
      plan: planFor(route.method, args.url, args.body),
      assertReached: (context) => route.assertReached(routes.find(context)?.route, args),
    };
  }
  // Arguments passed to `handleRequests` are left out: they are the app's, and may not be JSON.
  const args = origin.request === origin.root ? receivedArgs : undefined;
  return {
    plan: planFor('POST', origin.serviceUrl as string, [{ ...input, args }]),
    assertReached: (context) => {
      if (routes.find(context)?.plan.body === 'custom') return;
      throw new Error("Middleware has sent the call's request to another route than the batch's.");
    },
  };
}
