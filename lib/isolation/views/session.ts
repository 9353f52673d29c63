/**
 * Whether session middleware keeps this property of a request, and so must hear of a login or a
 * logout. Elsewhere `session` may be a guard's verdict, which is its own call's.
 */
export function isSessionKey(request: object, key: PropertyKey): boolean {
  if (key !== 'session' && key !== 'sessionID') return false;
  return 'sessionStore' in request || 'sessionOptions' in request;
}
