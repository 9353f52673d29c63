import { maxHeaderSize } from 'node:http';
import { type Dictionary, isObject, isRecord } from '../../../core/support/values.js';
import type { FieldIssue } from '../../../validation/field-map.js';
import type { Params, RouteUrl } from './route-url.js';

/** The arguments of a call to a route, as a URL and a body would carry them. */
export interface RouteArguments {
  /** The path and the query string. */
  readonly url: string;
  /** The names of the path parameters that the call supplies. */
  readonly names: readonly string[];
  readonly params: Params;
  /** The query string, without its `?`. */
  readonly search: string;
  readonly body: unknown;
}

const NONE: Dictionary = Object.freeze({});
const NOT_TEXT = 'must be a string, a number or a boolean';
// A lone surrogate has no UTF-8 encoding, so `encodeURIComponent` would throw.
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Reads `{ params, query, body }`. Adds an issue for each value that no request could carry. */
export function readRouteArguments(
  args: unknown,
  route: { readonly urls: readonly RouteUrl[]; readonly takesBody: boolean },
  batchParams: unknown,
  issues: FieldIssue[],
): RouteArguments {
  const given = objectAt([], args, issues);
  for (const key in given) {
    if (key === 'params' || key === 'query' || key === 'body') continue;
    issues.push({ path: [key], message: 'is unknown: a route takes params, query and body' });
  }
  const sentParams = objectAt(['params'], given.params, issues);
  const url = urlFor(sentParams, route.urls);
  const params = readParams(sentParams, url, batchParams, issues);
  const search =
    given.query == null ? '' : readQuery(objectAt(['query'], given.query, issues), issues);
  const body = given.body ?? undefined;
  if (body !== undefined && !(route.takesBody && isObject(body))) {
    const message = route.takesBody ? 'must be an object or a list' : 'is not taken by this route';
    issues.push({ path: ['body'], message });
  }
  const whole = issues.length > 0 ? '' : url.path(params) + (search && `?${search}`);
  if (whole.length > maxHeaderSize) {
    issues.push({ path: [], message: `must not make a URL of more than ${maxHeaderSize} bytes` });
  }
  return { url: whole, names: url.names, params, search, body };
}

function objectAt(path: string[], value: unknown, issues: FieldIssue[]): Dictionary {
  if (isRecord(value)) return value;
  if (value != null) issues.push({ path, message: 'must be an object' });
  return NONE;
}

/** Returns the route's first URL with exactly these parameters, or else its first URL. */
function urlFor(params: Dictionary, urls: readonly RouteUrl[]): RouteUrl {
  const count = urls.length > 1 ? Object.keys(params).length : -1;
  const fitting = urls.find(
    ({ names }) => names.length === count && names.every((name) => Object.hasOwn(params, name)),
  );
  return fitting ?? (urls[0] as RouteUrl);
}

function readParams(
  sent: Dictionary,
  url: RouteUrl,
  ofBatch: unknown,
  issues: FieldIssue[],
): Params {
  const params: Params = {};
  const read = (name: string, value: unknown): void => {
    const text = textOf(value);
    // An empty, "." or ".." segment would point the URL at another path.
    if (text && text !== '.' && text !== '..') {
      params[name] = text;
      return;
    }
    const unfit = text === undefined ? NOT_TEXT : 'must not be empty, "." or ".."';
    issues.push({ path: ['params', name], message: value == null ? 'is required' : unfit });
  };
  for (const name of url.prefixNames) read(name, isObject(ofBatch) ? ofBatch[name] : undefined);
  for (const name of url.names) read(name, Object.hasOwn(sent, name) ? sent[name] : undefined);
  for (const name in sent) {
    // An extra parameter is refused, because a guard shared with other routes may read it.
    if (url.names.includes(name) || sent[name] === undefined) continue;
    issues.push({ path: ['params', name], message: 'is not a parameter of this route' });
  }
  return params;
}

function readQuery(sent: Dictionary, issues: FieldIssue[]): string {
  let search = '';
  for (const [name, values] of Object.entries(sent)) {
    for (const value of Array.isArray(values) ? (values as unknown[]) : [values]) {
      if (value == null) continue;
      const text = textOf(value);
      if (text === undefined || LONE_SURROGATE.test(name)) {
        issues.push({ path: ['query', name], message: `${NOT_TEXT}, or a list of those` });
        break;
      }
      search += `${search && '&'}${encodeURIComponent(name)}=${encodeURIComponent(text)}`;
      // Stop early, since this URL will be refused. The name repeats for each value, so a small
      // request could otherwise expand to gigabytes.
      if (search.length > maxHeaderSize) return search;
    }
  }
  return search;
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return LONE_SURROGATE.test(value) ? undefined : value;
  if (typeof value === 'boolean' || Number.isFinite(value)) return String(value);
  return value instanceof Date ? (value.toJSON() ?? undefined) : undefined;
}
