import { type CanActivate, ForbiddenException } from '@nestjs/common';
import { isObservable } from 'rxjs';
import { logWarning } from '../../../core/log.js';
import { classOf } from '../../../core/nest/container.js';
import { isThenable } from '../../../core/support/maybe-promise.js';
import type { ActionDefinition } from '../../actions/discovery.js';
import type { Call, CallStep, Next } from '../call.js';
import { lastValue } from '../last-value.js';

const warned = new WeakMap<ActionDefinition, Set<string>>();

/** Runs the guards in order. Throws or rejects as Nest does when one refuses. */
export function runGuards(guards: readonly CanActivate[], action: ActionDefinition): CallStep {
  return (next) => guards.reduceRight((inner, guard) => runGuard(guard, action, inner), next);
}

function runGuard(guard: CanActivate, action: ActionDefinition, next: Next): Next {
  const onParamsRead = action.route ? undefined : () => warnOfParams(classOf(guard).name, action);
  const proceed = (call: Call, isAllowed: unknown): unknown => {
    if (isThenable(isAllowed)) return Promise.resolve(isAllowed).then((it) => proceed(call, it));
    if (isObservable(isAllowed)) return proceed(call, lastValue(isAllowed, call));
    call.onParamsRead = undefined;
    if (!isAllowed) throw new ForbiddenException('Forbidden resource');
    call.throwIfStopped();
    return next(call);
  };
  return (call) => {
    call.onParamsRead = onParamsRead;
    return proceed(call, guard.canActivate(call.context));
  };
}

function warnOfParams(guard: string, action: ActionDefinition): void {
  const names = warned.get(action) ?? new Set();
  if (names.has(guard)) return;
  warned.set(action, names.add(guard));
  logWarning(
    `${guard} reads request.params in a call to ${action.place}. Those are the batch route's, so it does not check the call's arguments. Read getActionCall(context).args, or call a route action.`,
  );
}
