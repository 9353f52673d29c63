import type { Type } from '@nestjs/common';

export type CallValue = 'context' | 'signal';

const CALL_VALUES = 'nestjs-jsend:call-values';

/** Injects the call's proxy of the HTTP request, or the `context` passed to `handleRequests`. */
export function ActionContext(): ParameterDecorator {
  return callValueDecorator('context');
}

/** Injects an `AbortSignal` that fires when the call times out, or its batch is aborted. */
export function ActionSignal(): ParameterDecorator {
  return callValueDecorator('signal');
}

// Not made with createParamDecorator, because pipes must not run on a request or a signal.
function callValueDecorator(value: CallValue): ParameterDecorator {
  return (target, methodName, index) => {
    const name = methodName as string;
    const earlier = Reflect.getOwnMetadata(CALL_VALUES, target, name) as CallValues | undefined;
    Reflect.defineMetadata(CALL_VALUES, new Map(earlier).set(index, value), target, name);
  };
}

type CallValues = ReadonlyMap<number, CallValue>;

/** The parameters that have `@ActionContext()` or `@ActionSignal()`, by position. */
export function callValuesOf(host: Type, methodName: string): CallValues {
  const stored: unknown = Reflect.getMetadata(CALL_VALUES, host.prototype as object, methodName);
  return (stored as CallValues | undefined) ?? new Map();
}
