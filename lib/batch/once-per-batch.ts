import type { ExecutionContext } from '@nestjs/common';
import { isObject } from '../core/support/values.js';
import { callOf } from './call/call.js';
import type { Origin } from './call/origin.js';

interface SharedWork {
  readonly promise: Promise<unknown>;
  hasFailed: boolean;
}

const workOf = new WeakMap<object, Map<unknown, SharedWork>>();

/**
 * Runs `work()` once for each `key` in a batch, or in a route's request, and returns its promise. A
 * guard can use this to check a token and load the user once, and still decide on each call. Put in
 * the key every input of the work that may differ between calls.
 */
export function oncePerBatch<Result>(
  context: ExecutionContext,
  key: unknown,
  work: () => Result,
): Promise<Awaited<Result>> {
  const owner = ownerOf(context);
  const byKey = workOf.get(owner) ?? new Map<unknown, SharedWork>();
  const known = byKey.get(key) ?? start(work);
  workOf.set(owner, byKey.set(key, known));
  return known.promise as Promise<Awaited<Result>>;
}

function start(work: () => unknown): SharedWork {
  const started: SharedWork = {
    promise: new Promise((resolve) => resolve(work())),
    hasFailed: false,
  };
  started.promise.catch(() => (started.hasFailed = true));
  return started;
}

/** Lets a retried transaction run failed work again, since that work may have caused the retry. */
export function forgetFailedWork({ root }: Origin): void {
  const byKey = workOf.get(root);
  for (const [key, { hasFailed }] of byKey ?? []) if (hasFailed) byKey?.delete(key);
}

/**
 * Returns the object to cache results on. A socket or a job's context is never used, since it
 * outlives one message and would keep a guard's decision for the next.
 */
function ownerOf(context: ExecutionContext): object {
  const call = callOf(context);
  if (call) return call.origin.root;
  const request: unknown = context.getArgByIndex(0);
  return context.getType() === 'http' && isObject(request) ? request : context.getArgs();
}
