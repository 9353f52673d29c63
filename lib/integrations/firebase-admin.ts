// Firebase Admin 13 and 14. Version 13 is guarded by test/neighbours/firebase-admin.spec.ts.
//
// It pastes the body of Google's response into a message, and often keeps no other part of it.
import { type Dictionary, isObject } from '../support/values.js';

// Such as auth/id-token-expired, which the library takes from a table of its own.
const CODE = /^[a-z-]+\/[a-z-]+$/;

/** Version 13 gives each error an `errorInfo`, and version 14 a `hasCode`. */
export function isFirebaseError({ code, errorInfo, hasCode }: Dictionary): boolean {
  const hasShape = isObject(errorInfo) || typeof hasCode === 'function';
  return hasShape && typeof code === 'string' && CODE.test(code);
}
