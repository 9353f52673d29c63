import { type CanActivate, ForbiddenException } from '@nestjs/common';
import { isObservable } from 'rxjs';
import { isThenable } from '../../support/maybe-promise.js';
import type { Call, Next, Step } from '../call.js';
import { lastValue } from '../last-value.js';

/** Runs the guards in order. Throws or rejects as Nest does when one refuses. */
export function runGuards(guards: readonly CanActivate[]): Step {
  return (next) => guards.reduceRight((inner, guard) => runGuard(guard, inner), next);
}

function runGuard(guard: CanActivate, next: Next): Next {
  const proceed = (call: Call, verdict: unknown): unknown => {
    if (isThenable(verdict)) return Promise.resolve(verdict).then((it) => proceed(call, it));
    if (isObservable(verdict)) return proceed(call, lastValue(verdict, call));
    if (!verdict) throw new ForbiddenException('Forbidden resource');
    call.throwIfStopped();
    return next(call);
  };
  return (call) => proceed(call, guard.canActivate(call.context));
}
