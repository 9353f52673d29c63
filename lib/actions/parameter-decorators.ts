import type { ArgumentMetadata } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { cookiesOf, signedCookiesOf } from '../nest/cookies.js';
import { type Dictionary, isObject, isRecord } from '../support/values.js';

interface Http {
  readonly request: unknown;
  readonly response: unknown;
}

/** How a call fills a parameter that has one of Nest's decorators. */
export interface ParameterDecorator {
  readonly read: (http: Http, data: unknown, config: ApplicationConfig) => unknown;
  /** What pipes are told of the value. Without it, as on a route, they do not run. */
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

const routeInput = (name: string, type: ArgumentMetadata['type']): ParameterDecorator => ({
  read: (http, key) => pick(ofRequest(http, name), key),
  type,
  isForRoutesOnly: true,
});

const cookies = (readAll: typeof signedCookiesOf): ParameterDecorator => ({
  read: ({ request }, name, config) => {
    const all = readAll(isObject(request) ? request : {}, config);
    if (typeof name !== 'string' || name === '') return all;
    return Object.hasOwn(all, name) ? all[name] : undefined;
  },
  type: 'custom',
});

export const NEST_DECORATORS: Record<string, ParameterDecorator | undefined> = {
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
