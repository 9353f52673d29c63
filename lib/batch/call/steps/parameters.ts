import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { type ParameterMetadata, parameterTypesOf } from '../../../core/nest/metadata.js';
import { andThen, isThenable } from '../../../core/support/maybe-promise.js';
import { callValuesOf } from '../../actions/action-parameter.decorator.js';
import { inSequence, pipeTransform } from '../../actions/arguments/argument-transforms.js';
import type { ActionDefinition } from '../../actions/discovery.js';
import { PARAMETER_READERS, type ParameterReader } from '../../actions/parameter-decorators.js';
import type { Call, CallStep } from '../call.js';

interface FilledParameter {
  readonly index: number;
  readonly read: (call: Call) => unknown;
  /** Runs the parameter's pipes. If absent, the value is passed on as it is, even a promise. */
  readonly transform?: (value: unknown) => unknown;
}

/** Takes the validated arguments, and passes on the method's parameter list. */
export function readParameters(
  { host, methodName, takesArguments }: ActionDefinition,
  decorated: readonly ParameterMetadata<PipeTransform>[],
  config: ApplicationConfig,
): CallStep {
  const types = parameterTypesOf(host, methodName);
  const ofCall = [...callValuesOf(host, methodName)].map(([index, kind]): FilledParameter => {
    return { index, read: (call) => (kind === 'signal' ? call.abort.signal : call.request) };
  });
  const ofNest = decorated.map(
    ({ index, decorator, data, factory, schema, pipes }): FilledParameter => {
      const known = PARAMETER_READERS[decorator] as ParameterReader;
      const type = factory ? 'custom' : known.type;
      const metadata = { type, metatype: types?.[index], data, schema } as ArgumentMetadata;
      return {
        index,
        read: (call) => (factory ? factory(data, call.context) : known.read(call, data, config)),
        transform: type && inSequence(pipes.map((pipe) => pipeTransform(pipe, metadata))),
      };
    },
  );
  const parameters = [...ofCall, ...ofNest];
  const valuesOf = (args: unknown): unknown[] => (takesArguments ? [args] : []);
  if (parameters.length === 0) return (next) => (call, args) => next(call, valuesOf(args));
  return (next) => (call, args) => {
    const values = valuesOf(args);
    call.http.beginParameters?.();
    const pending = fill(values, parameters, call);
    if (pending.length === 0) return next(call, values);
    return Promise.all(pending).then(() => next(call, values));
  };
}

/** Starts the pipes of all parameters at once, as Nest does. Returns the pending promises. */
function fill(values: unknown[], parameters: readonly FilledParameter[], call: Call): unknown[] {
  const pending: unknown[] = [];
  for (const { index, read, transform } of parameters) {
    try {
      const value = read(call);
      // A Fastify reply is thenable. Awaiting it would deadlock, as the reply waits for this call.
      const isFinal = !transform || (isThenable(value) && value === call.response);
      const piped = isFinal ? value : andThen(value, transform);
      values[index] = piped;
      if (isFinal || !isThenable(piped)) continue;
      pending.push(piped.then((settled) => void (values[index] = settled)));
    } catch (exception) {
      if (pending.length === 0) throw exception;
      pending.push(Promise.reject(exception as Error));
    }
  }
  return pending;
}
