import { parse } from 'node:querystring';
import { type HttpResponse, setHeaders } from '../../nest/http-messages.js';
import { type Dictionary, isObject } from '../../support/values.js';
import type { Call } from '../call/call.js';
import type { Change } from '../isolation/changes.js';
import { INHERITED } from '../isolation/view.js';
import type { CallableRoute } from './callable-route.js';
import type { RouteArguments } from './route-arguments.js';
import type { Params } from './route-url.js';

type QueryParser = (search: string) => unknown;

const OWN_KEYS = new Set<unknown>(['params', 'query', 'body', 'method', 'url', 'originalUrl']);

/** What makes a call's request one to its route, where the batch's was to the batch route. */
export class RouteRequest {
  readonly params: Params;
  readonly body: unknown;
  private parsedQuery?: unknown;

  constructor(
    private readonly given: RouteArguments,
    private readonly route: CallableRoute,
    private readonly origin: object | undefined,
  ) {
    this.params = given.params;
    this.body = given.body;
  }

  get presetStatus(): number {
    return this.route.plan.presetStatus;
  }

  /** Parsed from the query string, by the app's own parser where Express has one. */
  get query(): unknown {
    const { app } = (this.origin ?? {}) as { app?: { get?(setting: string): unknown } };
    const ofApp = app?.get?.('query parser fn') as QueryParser | undefined;
    return (this.parsedQuery ??= (ofApp ?? parse)(this.given.search));
  }

  /** The call's own value for a property of its request, or `INHERITED`. */
  requestProperty(key: PropertyKey): unknown {
    const { url, params, search } = this.given;
    const { method } = this.route;
    switch (key) {
      case 'params':
      case 'query':
      case 'body':
        return this[key];
      case 'rawBody':
        return undefined;
      case 'method':
      case 'routerMethod':
        return method;
      case 'url':
        return url.path(params) + (search && `?${search}`);
      case 'originalUrl':
        // Not empty where the app is mounted inside another.
        return `${(this.ofBatch('baseUrl') as string | undefined) ?? ''}${this.requestProperty('url') as string}`;
      case 'routerPath':
        return url.pattern;
      case 'route':
        return this.like(key, { path: url.pattern, methods: { [method.toLowerCase()]: true } });
      case 'routeOptions':
        return this.like(key, { url: url.pattern, method, config: { url: url.pattern, method } });
      default:
        return INHERITED;
    }
  }

  /** Whether a change concerns the route's own input, which is no other call's. */
  owns({ path, key }: Change): boolean {
    const [first, second] = [...path, key];
    return OWN_KEYS.has(first === 'raw' ? second : first);
  }

  /** Nest sets those of `@Header` once the guards have passed. */
  setDeclaredHeaders(call: Call): void {
    for (const { name, value } of this.route.declaredHeaders) {
      const text = (typeof value === 'function' ? (value as () => unknown)() : value) as string;
      if (call.response) setHeaders(call.response as HttpResponse, { [name]: text });
    }
  }

  private ofBatch(key: string): unknown {
    return (this.origin as Dictionary | undefined)?.[key];
  }

  /** The adapter's description of the matched route, if it has one under that key. */
  private like(key: string, own: object): unknown {
    const ofBatch = this.ofBatch(key);
    return isObject(ofBatch) ? { ...ofBatch, ...own } : INHERITED;
  }
}
