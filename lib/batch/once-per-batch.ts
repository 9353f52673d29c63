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
 * Gives the promise of `work()`, which runs once for each `key` in a batch, or in a route's request.
 * With it a guard checks a token and loads its user once, and still judges each call. Whatever the
 * work depends on and may differ between calls belongs in the key.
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

/** A transaction is tried again because something failed, which may have been this work. */
export function forgetFailedWork({ root }: Origin): void {
  const byKey = workOf.get(root);
  for (const [key, { hasFailed }] of byKey ?? []) if (hasFailed) byKey?.delete(key);
}

/** A socket or a job's context outlives one message, and so must not keep a verdict. */
function ownerOf(context: ExecutionContext): object {
  const call = callOf(context);
  if (call) return call.origin.root;
  const request: unknown = context.getArgByIndex(0);
  return context.getType() === 'http' && isObject(request) ? request : context.getArgs();
}
