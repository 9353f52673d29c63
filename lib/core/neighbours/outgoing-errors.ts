// The errors of HTTP and gRPC clients and of SDKs built on them, in the versions of
// test/suites/neighbours/packages.json, and those of Firebase Admin 13 and 14 and better-auth 1.7.
// Guarded by test/core/exceptions/outgoing.spec.ts,
// test/suites/neighbours/outgoing-clients.spec.ts, test/suites/neighbours/firebase-admin.spec.ts
// (version 13 only) and test/suites/neighbours/better-auth.spec.ts.
//
// Clients share no error class, but each puts parts of the request or response on its errors. All
// the usual names of those parts are tried, so that an unknown client is recognised too.
import { IncomingMessage } from 'node:http';
import { asCode, statusInCode } from '../http/status-codes.js';
import { type Dictionary, isObject } from '../support/values.js';
import { isHttpError } from './platform-errors.js';

const RESPONSE = ['response', '$response', 'rawResponse', 'httpResponse', '$metadata'];
const REQUEST = ['request', 'req', 'requestOptions', 'options', 'config'];
const STATUS = ['status', 'statusCode', 'httpStatus', 'httpStatusCode', 'code'];
const HEADERS = ['headers', 'responseHeaders'];
const CONTENT = ['body', 'rawBody', 'responseBody', 'responseText', 'statusText'];

// The app's own error may carry these headers to be sent. A received response always has others.
const REFUSAL_HEADER = /^(www-authenticate|retry-after|allow|(x-)?rate-?limit.*)$/i;

// Firebase's error codes, such as auth/id-token-expired, come from a fixed table in the library.
const FIREBASE_CODE = /^[a-z-]+\/[a-z-]+$/;

/** Whether a client library threw this error about a request that the app sent. */
export function isOutgoingError(exception: unknown): boolean {
  if (!isObject(exception) || typeof exception.getResponse === 'function') return false;
  return (
    exception.isAxiosError === true ||
    isGrpcStatus(exception) ||
    isFirebaseError(exception) ||
    partsOf(exception, RESPONSE).length > 0 ||
    partsOf(exception, REQUEST).some(isSentRequest) ||
    (!isHttpError(exception) && !isBetterAuthError(exception) && spellsOutResponse(exception))
  );
}

function partsOf(exception: Dictionary, names: readonly string[]): unknown[] {
  return names.map((name) => exception[name]).filter((part) => part != null);
}

function isGrpcStatus({ metadata }: Dictionary): boolean {
  return isObject(metadata) && typeof metadata.getMap === 'function';
}

function isSentRequest(part: unknown): boolean {
  if (!isObject(part) || (part.raw ?? part) instanceof IncomingMessage) return false;
  return 'headers' in part || 'getHeaders' in part || ('url' in part && 'method' in part);
}

/** SDKs often copy the parts of a response onto the error, and keep no response object. */
function spellsOutResponse(exception: Dictionary): boolean {
  if (partsOf(exception, HEADERS).some(wereReceived)) return true;
  const hasStatus = partsOf(exception, STATUS).some((part) => statusInCode(asCode(part)));
  const hasTarget = exception.method != null && exception.url != null;
  return hasStatus && (hasTarget || partsOf(exception, CONTENT).length > 0);
}

function wereReceived(headers: unknown): boolean {
  if (!isObject(headers)) return false;
  const names = Object.keys(headers);
  return names.length === 0 || !names.every((name) => REFUSAL_HEADER.test(name));
}

/**
 * Firebase Admin pastes Google's response body into the message, and often keeps no other part. Its
 * errors have `errorInfo` in version 13, and `hasCode` in version 14.
 */
export function isFirebaseError({ code, errorInfo, hasCode }: Dictionary): boolean {
  const hasShape = isObject(errorInfo) || typeof hasCode === 'function';
  return hasShape && typeof code === 'string' && FIREBASE_CODE.test(code);
}

/**
 * The `body` and `headers` of better-auth's `APIError` are meant to be sent, and were not received.
 * Only `errorStack` tells it from the SDK errors of the same name and shape.
 */
function isBetterAuthError(exception: Dictionary): boolean {
  return exception.name === 'APIError' && 'errorStack' in exception;
}
