import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { callValuesOf } from '../../actions/action-parameter.decorator.js';
import { chain, pipeStep } from '../../actions/arguments/argument-steps.js';
import type { ActionDefinition } from '../../actions/discovery.js';
import { NEST_DECORATORS, type ParameterDecorator } from '../../actions/parameter-decorators.js';
import { type ParameterMetadata, parameterTypesOf } from '../../nest/metadata.js';
import { andThen, isThenable } from '../../support/maybe-promise.js';
import type { Call, Step } from '../call.js';

interface Parameter {
  readonly index: number;
  readonly read: (call: Call) => unknown;
  /** Its pipes. Without them, even a promise is passed on as it is. */
  readonly transform?: (value: unknown) => unknown;
}

/** Is given the checked arguments, and passes on the parameter list of the method. */
export function readParameters(
  { host, methodName, takesArguments }: ActionDefinition,
  decorated: readonly ParameterMetadata<PipeTransform>[],
  config: ApplicationConfig,
): Step {
  const types = parameterTypesOf(host, methodName);
  const ofCall = [...callValuesOf(host, methodName)].map(([index, kind]): Parameter => {
    return { index, read: (call) => (kind === 'signal' ? call.abort.signal : call.request) };
  });
  const ofNest = decorated.map(({ index, decorator, data, factory, schema, pipes }): Parameter => {
    const known = NEST_DECORATORS[decorator] as ParameterDecorator;
    const type = factory ? 'custom' : known.type;
    const metadata = { type, metatype: types?.[index], data, schema } as ArgumentMetadata;
    return {
      index,
      read: (call) => (factory ? factory(data, call.context) : known.read(call, data, config)),
      transform: type && chain(pipes.map((pipe) => pipeStep(pipe, metadata))),
    };
  });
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

/** As Nest does, it starts all the pipes. Gives those that are still at work. */
function fill(values: unknown[], parameters: readonly Parameter[], call: Call): unknown[] {
  const pending: unknown[] = [];
  for (const { index, read, transform } of parameters) {
    try {
      const value = read(call);
      // A Fastify reply is thenable, and would wait for a response that is waiting for this call.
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
