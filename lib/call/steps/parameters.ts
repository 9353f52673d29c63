import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { cookiesOf, signedCookiesOf } from '../../nest/cookies.js';
import { type ParameterMetadata, parameterTypesOf } from '../../nest/metadata.js';
import { andThen, isThenable, type MaybePromise } from '../../support/maybe-promise.js';
import { type Dictionary, isObject, isRecord } from '../../support/values.js';
import { callValuesOf } from '../../actions/action-parameter.decorator.js';
import type { ActionDefinition } from '../../actions/discovery.js';
import type { Step } from '../../actions/arguments/argument-check.js';
import { chain, pipeStep } from '../../actions/arguments/argument-steps.js';
import type { Call } from '../call.js';

/** Gives the parameter list of the method, from the call and its checked arguments. */
export type ParameterReader = (call: Call, args: unknown) => MaybePromise<unknown[]>;

type Read = (call: Call, data: unknown, config: ApplicationConfig) => unknown;

interface Decorator {
  readonly read: Read;
  /** What pipes are told of the value. Without it, as on a route, they do not run. */
  readonly type?: ArgumentMetadata['type'];
  readonly isForRoutesOnly?: boolean;
}

function pick(holder: unknown, key: unknown): unknown {
  if (!key || holder == null) return holder;
  const isThere = isRecord(holder) || Object.hasOwn(holder, key as string);
  return isThere ? (holder as Dictionary)[key as string] : undefined;
}

const ofRequest = ({ request }: Call, name: string): unknown =>
  isObject(request) ? request[name] : undefined;

const routeInput = (name: 'params' | 'query' | 'body', type: Decorator['type']): Decorator => ({
  read: (call, key) => pick(ofRequest(call, name), key),
  type,
  isForRoutesOnly: true,
});

const cookies = (readAll: typeof signedCookiesOf): Decorator => ({
  read: ({ request }, name, config) => {
    const all = readAll(isObject(request) ? request : {}, config);
    if (typeof name !== 'string' || name === '') return all;
    return Object.hasOwn(all, name) ? all[name] : undefined;
  },
  type: 'custom',
});

const NEST_DECORATORS: Record<string, Decorator | undefined> = {
  Req: { read: ({ request }) => request },
  Res: { read: ({ response }) => response },
  Headers: {
    read: (call, name) =>
      pick(ofRequest(call, 'headers'), typeof name === 'string' && name.toLowerCase()),
  },
  Ip: { read: (call) => ofRequest(call, 'ip') },
  Session: { read: (call) => ofRequest(call, 'session') },
  Cookies: cookies(cookiesOf),
  SignedCookies: cookies(signedCookiesOf),
  Param: routeInput('params', 'param'),
  Query: routeInput('query', 'query'),
  Body: routeInput('body', 'body'),
};

/** Whether a call can fill a parameter that has this decorator. */
export function canRead({ decorator, factory }: ParameterMetadata, isRoute: boolean): boolean {
  const known = NEST_DECORATORS[decorator];
  return factory !== undefined || (known !== undefined && (isRoute || !known.isForRoutesOnly));
}

/** `undefined` for a method that takes its arguments at most. */
export function parameterReader(
  { host, methodName, takesArguments }: ActionDefinition,
  decorated: readonly ParameterMetadata<PipeTransform>[],
  config: ApplicationConfig,
): ParameterReader | undefined {
  const callValues = [...callValuesOf(host, methodName)];
  if (callValues.length + decorated.length === 0) return undefined;
  const types = parameterTypesOf(host, methodName);
  const readers = decorated.map(({ index, decorator, data, factory, schema, pipes }) => {
    const { read, type }: Decorator = factory
      ? { read: (call) => factory(data, call.context), type: 'custom' }
      : (NEST_DECORATORS[decorator] as Decorator);
    const metadata = { type, metatype: types?.[index], data, schema } as ArgumentMetadata;
    const transform: Step | undefined = type && chain(pipes.map((it) => pipeStep(it, metadata)));
    return { index, data, read, transform };
  });

  // As Nest does, it starts all the pipes and then waits for them together.
  return (call, args) => {
    const values = takesArguments ? [args] : [];
    for (const [index, kind] of callValues) {
      values[index] = kind === 'signal' ? call.aborting.signal : call.request;
    }
    let pending: PromiseLike<unknown>[] | undefined;
    for (const { index, data, read, transform } of readers) {
      try {
        const value = read(call, data, config);
        // A Fastify reply is thenable, and would wait for a response that is waiting for this call.
        const isFinal = !transform || (isThenable(value) && value === call.response);
        const piped = (values[index] = isFinal ? value : andThen(value, transform));
        if (isFinal || !isThenable(piped)) continue;
        (pending ??= []).push(piped.then((settled) => void (values[index] = settled)));
      } catch (exception) {
        if (!pending) throw exception;
        pending.push(Promise.reject(exception as Error));
      }
    }
    return pending ? Promise.all(pending).then(() => values) : values;
  };
}
