import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import {
  type ParameterMetadata,
  parametersOf,
  parameterTypesOf,
  writesOwnResponse,
} from '../../nest/metadata.js';
import { andThen, isThenable, type MaybePromise } from '../../support/maybe-promise.js';
import { isObject } from '../../support/values.js';
import { callValuesOf } from '../actions/action-parameter.decorator.js';
import type { ActionDefinition } from '../actions/discovery.js';
import { chain, pipeStep } from '../arguments/argument-steps.js';
import type { CallContext } from './call-context.js';

/** Gives the parameter list of the method, from the call and its checked arguments. */
export type ParameterReader = (context: CallContext, args: unknown) => MaybePromise<unknown[]>;

type Read = (context: CallContext, data: unknown) => unknown;

const fromRequest =
  (name: string, toKey = (key: string) => key): Read =>
  ({ request }, key) => {
    const value = isObject(request) ? request[name] : undefined;
    return typeof key === 'string' && isObject(value) ? value[toKey(key)] : value;
  };

// Nest's decorators that mean the same for each call of a batch.
const NEST_READERS: Record<string, Read | undefined> = {
  Req: ({ request }) => request,
  Res: ({ response }) => response,
  Headers: fromRequest('headers', (name) => name.toLowerCase()),
  Ip: fromRequest('ip'),
  Session: fromRequest('session'),
};

/** The parameters that have one of Nest's decorators. Throws for one that an action cannot take. */
export function decoratedParameters({
  host,
  methodName,
  place,
}: ActionDefinition): ParameterMetadata[] {
  const parameters = parametersOf(host, methodName);
  const unfit = parameters.find(({ decorator, factory }) => !factory && !NEST_READERS[decorator]);
  if (unfit) {
    throw new Error(
      `${place}: @${unfit.decorator}() cannot be used on an action. Its arguments are its first parameter, with no decorator, and @ActionContext() gives the request.`,
    );
  }
  if (writesOwnResponse(host, methodName)) {
    throw new Error(`${place}: calls share one response. Use @Res({ passthrough: true }).`);
  }
  return parameters;
}

export function parameterReader(
  { host, methodName, takesArguments }: ActionDefinition,
  decorated: readonly ParameterMetadata<PipeTransform>[],
): ParameterReader {
  const callValues = [...callValuesOf(host, methodName)];
  const types = parameterTypesOf(host, methodName);
  const readers = decorated.map(({ index, decorator, data, factory, schema, pipes }) => {
    const read: Read = factory
      ? (context) => factory(data, context)
      : (NEST_READERS[decorator] as Read);
    const metadata = { type: 'custom', metatype: types?.[index], data, schema } as ArgumentMetadata;
    // As on a route, Nest's own request decorators are not piped.
    const transform = factory && chain(pipes.map((pipe) => pipeStep(pipe, metadata)));
    return { index, data, read, transform };
  });

  const readFrom = (
    start: number,
    context: CallContext,
    values: unknown[],
  ): MaybePromise<unknown[]> => {
    const reader = readers[start];
    if (!reader) return values;
    const { index, data, read, transform } = reader;
    const store = (value: unknown): MaybePromise<unknown[]> => {
      values[index] = value;
      return readFrom(start + 1, context, values);
    };
    const value = read(context, data);
    // A Fastify reply is thenable, and would wait for a response that is waiting for this call.
    if (!transform || (isThenable(value) && value === context.response)) return store(value);
    return andThen(andThen(value, transform), store);
  };

  return (context, args) => {
    const values = takesArguments ? [args] : [];
    for (const [index, kind] of callValues) {
      values[index] = kind === 'signal' ? context.signal : context.request;
    }
    return readFrom(0, context, values);
  };
}
