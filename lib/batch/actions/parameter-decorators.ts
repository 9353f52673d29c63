import type { ArgumentMetadata } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import {
  type ParameterMetadata,
  parametersOf,
  writesOwnResponse,
} from '../../core/nest/metadata.js';
import { type Dictionary, isObject, isRecord } from '../../core/support/values.js';
import { cookiesOf, signedCookiesOf } from '../internals/cookies.js';
import type { ActionDefinition } from './discovery.js';

interface Http {
  readonly request: unknown;
  readonly response: unknown;
}

/** How a call fills a parameter that has one of Nest's decorators. */
export interface ParameterReader {
  readonly read: (http: Http, data: unknown, config: ApplicationConfig) => unknown;
  /** The argument type that pipes see. Without a type no pipe runs, as on a route. */
  readonly type?: ArgumentMetadata['type'];
  readonly isForRoutesOnly?: boolean;
}

function pick(holder: unknown, key: unknown): unknown {
  if (!key || holder == null) return holder;
  const isThere = isRecord(holder) || Object.hasOwn(holder, key as string);
  return isThere ? (holder as Dictionary)[key as string] : undefined;
}

const ofRequest = ({ request }: Http, name: string): unknown =>
  isObject(request) ? request[name] : undefined;

const routeInput = (name: string, type: ArgumentMetadata['type']): ParameterReader => ({
  read: (http, key) => pick(ofRequest(http, name), key),
  type,
  isForRoutesOnly: true,
});

const cookies = (readAll: typeof signedCookiesOf): ParameterReader => ({
  read: ({ request }, name, config) => {
    const all = readAll(isObject(request) ? request : {}, config);
    if (typeof name !== 'string' || name === '') return all;
    return Object.hasOwn(all, name) ? all[name] : undefined;
  },
  type: 'custom',
});

export const PARAMETER_READERS: Record<string, ParameterReader | undefined> = {
  Req: { read: ({ request }) => request },
  Res: { read: ({ response }) => response },
  Headers: {
    read: (http, name) =>
      pick(ofRequest(http, 'headers'), typeof name === 'string' && name.toLowerCase()),
  },
  Ip: { read: (http) => ofRequest(http, 'ip') },
  Session: { read: (http) => ofRequest(http, 'session') },
  Cookies: cookies(cookiesOf),
  SignedCookies: cookies(signedCookiesOf),
  Param: routeInput('params', 'param'),
  Query: routeInput('query', 'query'),
  Body: routeInput('body', 'body'),
};

/** Returns the parameters that have a Nest decorator. Throws if a call cannot fill them all. */
export function decoratedParameters(action: ActionDefinition): ParameterMetadata[] {
  const { host, methodName, place, route } = action;
  const parameters = parametersOf(host, methodName);
  const unfit = parameters.find((parameter) => !canRead(parameter, route !== undefined));
  if (unfit) {
    const remedy = route
      ? 'A call has only params, a query and a JSON body. Remove @Action from this route.'
      : 'Its arguments are its first parameter, with no decorator, and @ActionContext() gives the request.';
    throw new Error(`${place}: @${unfit.decorator}() cannot be used on an action. ${remedy}`);
  }
  if (writesOwnResponse(host, methodName)) {
    throw new Error(`${place}: calls share one response. Use @Res({ passthrough: true }).`);
  }
  return parameters;
}

function canRead({ decorator, factory }: ParameterMetadata, isRoute: boolean): boolean {
  const known = PARAMETER_READERS[decorator];
  return factory !== undefined || (known !== undefined && (isRoute || !known.isForRoutesOnly));
}
