// Requests and responses as Express, Fastify and the Node adapter give them. On Fastify, an error
// in a middleware comes with Node's own objects instead, so every function here takes both.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { JsendReplyOptions } from '../replies/reply-options.js';
import { isObject } from '../support/values.js';

type HeaderValue = string | number | readonly string[];

export interface HttpRequest extends Pick<
  IncomingMessage,
  'headers' | 'method' | 'url' | 'socket'
> {
  readonly originalUrl?: string;
  readonly body?: unknown;
}

export interface HttpResponse {
  statusCode: number;
  readonly raw?: ServerResponse;
  getHeader(name: string): HeaderValue | undefined;
  getHeaders(): OutgoingHttpHeaders;
  removeHeader(name: string): unknown;
  header?(name: string, value: HeaderValue): unknown;
}

const JSON_TYPE = /^\s*application\/json\s*(;|$)/i;

// These headers describe a body that the envelope replaces.
export const BODY_HEADERS = [
  'content-length',
  'content-encoding',
  'content-disposition',
  'content-range',
  'etag',
  'last-modified',
];

export function isHttpRequest(value: unknown): value is HttpRequest {
  return isObject(value) && isObject(value.headers) && isObject(value.socket);
}

export function isHttpResponse(value: unknown): value is HttpResponse {
  return isObject(value) && typeof value.getHeader === 'function';
}

export function isJsonType(contentType: unknown): boolean {
  return JSON_TYPE.test(String(contentType));
}

export function rawRequest(request: object): IncomingMessage {
  const { raw } = request as { raw?: unknown };
  return (isObject(raw) ? raw : request) as IncomingMessage;
}

export function rawResponse(response: HttpResponse): ServerResponse {
  return response.raw ?? (response as unknown as ServerResponse);
}

/** The path without its query, which may hold secrets. */
export function requestPath(request: HttpRequest): string {
  return (request.originalUrl ?? request.url ?? '').split('?', 1)[0] as string;
}

export function setHeader(response: HttpResponse, name: string, value: HeaderValue): void {
  if (response.raw && response.header) response.header(name, value);
  else rawResponse(response).setHeader(name, value);
}

export function setHeaders(response: HttpResponse, headers: JsendReplyOptions['headers']): void {
  if (!headers) return;
  for (const [name, value] of Object.entries(headers)) {
    // A cookie is added to the earlier ones. Only Fastify would do that by itself.
    const earlier = name.toLowerCase() === 'set-cookie' ? response.getHeader(name) : undefined;
    const lines = earlier === undefined ? value : [earlier, value].flat().map(String);
    response.removeHeader(name);
    // The list is copied, because Fastify appends to it, and a reply may be used again.
    setHeader(response, name, typeof lines === 'object' ? [...lines] : lines);
  }
}

export function setJsonType(response: HttpResponse): void {
  setHeader(response, 'content-type', 'application/json; charset=utf-8');
}

/** Removes the headers that describe another body. */
export function forgetBody(response: HttpResponse): void {
  for (const name of BODY_HEADERS) {
    if (response.getHeader(name) !== undefined) response.removeHeader(name);
  }
}
