import type { ExecutionContext } from '@nestjs/common';
import type { Action } from '../actions/action.js';
import { asksForLines } from '../http/accept.js';
import type { Runtime } from '../http/runtime.js';
import type { RequestPlan } from '../isolation/in-process/sent-http.js';
import { setIdempotencyKeys } from '../isolation/idempotency-key.js';
import type { Call } from './call.js';

/** A call's real request, and where it must arrive. */
export interface RequestTarget {
  readonly plan: RequestPlan;
  /** Throws if the router has given the request to another route. */
  assertReached(context: ExecutionContext): void;
}

/** Throws a refusal if no request to the route could carry the call's arguments. */
export function requestTargetOf(
  { input, sentArgs, origin, idempotencyKeys, handover }: Call,
  { route }: Action,
  { routes, settings }: Runtime,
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
  // The arguments of a dispatched batch are not the client's, and need not be JSON.
  const args = origin.request === origin.root ? sentArgs : undefined;
  return {
    plan: planFor('POST', origin.serviceUrl as string, [{ ...input, args }]),
    assertReached: (context) => {
      if (routes.find(context)?.plan.body === 'batch') return;
      throw new Error("Middleware has sent the call's request to another route than the batch's.");
    },
  };
}
