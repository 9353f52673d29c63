// What we know of express-session 1, cookie-session 2, @fastify/session 11 and
// @fastify/secure-session 8. test/suites/neighbours/sessions.spec.ts fails when that changes.
//
// Session middleware runs again for a sub-request, and loads a second copy of the session. The
// copies would overwrite each other, so the sub-request gets the batch's session if the same
// middleware loaded both.
import { EventEmitter } from 'node:events';
import { isObject } from '../../core/support/values.js';
import type { Holder } from '../request/objects.js';

const FORWARDED = ['session', 'sessionID'];

/**
 * Whether session middleware owns this property, and so must see a login or a logout. Without such
 * middleware, a guard may have set `session`, and the value stays with the guard's call.
 */
export function isSessionKey(request: object, key: PropertyKey): boolean {
  if (key !== 'session' && key !== 'sessionID') return false;
  return 'sessionStore' in request || 'sessionOptions' in request;
}

/** A fingerprint of the request's session, to detect changes. */
export function sessionText(request: unknown): string | undefined {
  try {
    const session = isObject(request) && request.session;
    if (!isObject(session)) return undefined;
    // @fastify/secure-session hides its values behind this method.
    const hidden = typeof session.data === 'function' && (session.data as () => unknown)();
    // The middleware itself renews the expiry of `cookie`.
    return JSON.stringify([session.id, { ...session, cookie: undefined }, hidden]);
  } catch {
    // A session that cannot be serialised could not be saved either.
    return undefined;
  }
}

/**
 * Call before the middleware on Express or the Node adapter, so that all of it sees one session.
 */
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

/**
 * Call after Fastify's session plugins. They serve every route alike, so the batch's session comes
 * from the same plugin.
 */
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

/**
 * Gives the batch a session that the call began after a logout. The batch's response would
 * otherwise remove the session cookie.
 */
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

/** express-session sets `sessionID`, `session` and `session.cookie`, and then reads them back. */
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
  // Each middleware adds a listener to its store. If several share the store, only the session id
  // tells their sessions apart.
  const isShared = store instanceof EventEmitter && store.listenerCount('disconnect') > 1;
  return !isShared || id === batch.sessionID;
}

/**
 * cookie-session redefines `session`, so a setter there would never fire. It then wraps
 * `writeHead`, which can be watched instead.
 */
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
