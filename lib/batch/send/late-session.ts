import { logWarning } from '../../response/log.js';
import { isObject } from '../../support/values.js';

/**
 * Session middleware sets its cookie as the headers leave, and never hears of a later login. Gives
 * a function that warns if the session has changed since this was called.
 */
export function watchSession(request: object): () => void {
  const before = sessionText(request);
  return () => {
    if (sessionText(request) === before) return;
    logWarning(
      'A call changed the session after the response had begun, so no new session cookie was sent. Send such a call in a batch that is not streamed.',
    );
  };
}

function sessionText(request: object): string | undefined {
  const { session } = request as { session?: unknown };
  try {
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
