// What we know of express-session 1, cookie-session 2, @fastify/session 11 and
// @fastify/secure-session 8. test/neighbours/sessions.spec.ts fails when that changes.
//
// The middleware runs again for a call and loads a second copy of the session. Each copy would be
// saved over the other, so the call is given the batch's, if the same middleware made both.
import { EventEmitter } from 'node:events';
import { isObject } from '../../core/support/values.js';
import type { Holder } from '../request/objects.js';

const FORWARDED = ['session', 'sessionID'];

/**
 * Whether session middleware keeps this property of a request, and so must hear of a login or a
 * logout. Elsewhere `session` may be a guard's verdict, which is its own call's.
 */
export function isSessionKey(request: object, key: PropertyKey): boolean {
  if (key !== 'session' && key !== 'sessionID') return false;
  return 'sessionStore' in request || 'sessionOptions' in request;
}

/** A text that changes when a request's session does. */
export function sessionText(request: unknown): string | undefined {
  try {
    const session = isObject(request) && request.session;
    if (!isObject(session)) return undefined;
    // @fastify/secure-session hides its values behind this method.
    const hidden = typeof session.data === 'function' && (session.data as () => unknown)();
    // The middleware itself renews the expiry of `cookie`.
    return JSON.stringify([session.id, { ...session, cookie: undefined }, hidden]);
  } catch {
    // No store could keep this session either.
    return undefined;
  }
}

/** Call before the middleware of Express or the Node adapter, so that all of it sees one session. */
export function shareSessionOnceLoaded(
  request: Holder,
  response: EventEmitter,
  batch: Holder,
): void {
  if (batch.raw) return;
  if (batch.sessionStore) watchExpressSession(request, batch);
  else if (batch.sessionOptions)
    watchCookieSession(request, response as EventEmitter & Holder, batch);
}

/** Call after Fastify's session plugins, which serve every route of an app alike. */
export function shareFastifySession(request: Holder, response: EventEmitter, batch: Holder): void {
  if (!request.raw) return;
  const { createSecureSession } = request.server as {
    createSecureSession?: (data: object) => Holder;
  };
  const isOfPlugin = request.sessionStore !== undefined || createSecureSession !== undefined;
  if (!isOfPlugin || !isPluginSession(batch.session) || !isPluginSession(request.session)) return;
  if (!createSecureSession || batch.session.deleted !== true) return forward(request, batch);
  const session = createSecureSession({});
  request.session = session;
  adoptOnFinish(response, batch, () => (session.changed ? session : undefined));
}

/** @fastify/session leaves `null` after a logout, and a plain object outside its cookie's path. */
function isPluginSession(session: unknown): session is Holder {
  return isObject(session) && typeof session.get === 'function';
}

/** The batch removes the cookie of a session that has ended, unless it is given a new one. */
function adoptOnFinish(response: EventEmitter, batch: Holder, newSession: () => unknown): void {
  response.prependOnceListener('finish', () => {
    const session = newSession();
    if (session) batch.session = session;
  });
}

function forward(request: Holder, batch: Holder): void {
  for (const key of FORWARDED) {
    if (!(key in batch)) continue;
    intercept(
      request,
      key,
      () => batch[key],
      (value) => (batch[key] = value),
    );
  }
}

/** It sets `sessionID`, `session` and then the session's `cookie`, and reads them back. */
function watchExpressSession(request: Holder, batch: Holder): void {
  const own: Holder = {};
  const read = (key: string): unknown => {
    const isLoaded = isObject(own.session) && own.session.cookie !== undefined;
    if (!isLoaded) return own[key];
    if (isSameSession(request.sessionStore, own.sessionID, batch)) forward(request, batch);
    else for (const name of FORWARDED) define(request, name, own[name]);
    return request[key];
  };
  for (const key of FORWARDED) {
    intercept(
      request,
      key,
      () => read(key),
      (value) => (own[key] = value),
    );
  }
}

function isSameSession(store: unknown, id: unknown, batch: Holder): boolean {
  if (store !== batch.sessionStore || !batch.session) return false;
  // Each middleware listens to its store. Where several share one, only the id tells them apart.
  const isShared = store instanceof EventEmitter && store.listenerCount('disconnect') > 1;
  return !isShared || id === batch.sessionID;
}

/** It defines `session` over any setter of ours, and then wraps `writeHead`. */
function watchCookieSession(request: Holder, response: EventEmitter & Holder, batch: Holder): void {
  let writeHead = response.writeHead;
  const onWrap = (wrapper: unknown): void => {
    writeHead = wrapper;
    if (!request.sessionOptions) return;
    define(response, 'writeHead', wrapper);
    const [own, ofBatch] = [request, batch].map(({ sessionOptions }): unknown =>
      Object.getPrototypeOf(sessionOptions),
    );
    if (own !== ofBatch) return;
    request.sessionOptions = batch.sessionOptions;
    if (batch.session) return forward(request, batch);
    request.session = {};
    adoptOnFinish(response, batch, () => {
      const { session } = request;
      return isObject(session) && session.isPopulated ? { ...session } : undefined;
    });
  };
  intercept(response, 'writeHead', () => writeHead, onWrap);
}

function intercept(
  holder: Holder,
  key: string,
  get: () => unknown,
  set: (value: unknown) => void,
): void {
  Object.defineProperty(holder, key, { get, set, enumerable: true, configurable: true });
}

function define(holder: Holder, key: string, value: unknown): void {
  const descriptor = { value, writable: true, enumerable: true, configurable: true };
  Object.defineProperty(holder, key, descriptor);
}
