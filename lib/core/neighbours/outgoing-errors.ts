// HTTP and gRPC clients, and the SDKs built on them, in the versions of test/neighbours/packages.json.
// Guarded by test/e2e/failures/outgoing.spec.ts and test/neighbours/outgoing-clients.spec.ts.
//
// Clients share no class and no flag, but each hangs parts of the exchange on its errors. The
// parts are looked for under all their usual names, so that an unknown client is found too.
import { IncomingMessage } from 'node:http';
import { asCode, statusInCode } from '../http/status-codes.js';
import { type Dictionary, isObject } from '../support/values.js';
import { isHttpError } from './platform-errors.js';

const RESPONSE = ['response', '$response', 'rawResponse', 'httpResponse', '$metadata'];
const REQUEST = ['request', 'req', 'requestOptions', 'options', 'config'];
const STATUS = ['status', 'statusCode', 'httpStatus', 'httpStatusCode', 'code'];
const HEADERS = ['headers', 'responseHeaders'];
const CONTENT = ['body', 'rawBody', 'responseBody', 'responseText', 'statusText'];

// An error may name these for its own answer. Headers that were received always hold others.
const REFUSAL_HEADER = /^(www-authenticate|retry-after|allow|(x-)?rate-?limit.*)$/i;

/** Whether a client raised this about a request that the app sent. */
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

/** SDKs often copy the parts of a response onto the error, and keep no response. */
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

// Firebase Admin 13 and 14. Version 13 is guarded by test/neighbours/firebase-admin.spec.ts.
//
// It pastes the body of Google's response into a message, and often keeps no other part of it.

// Such as auth/id-token-expired, which the library takes from a table of its own.
const CODE = /^[a-z-]+\/[a-z-]+$/;

/** Version 13 gives each error an `errorInfo`, and version 14 a `hasCode`. */
export function isFirebaseError({ code, errorInfo, hasCode }: Dictionary): boolean {
  const hasShape = isObject(errorInfo) || typeof hasCode === 'function';
  return hasShape && typeof code === 'string' && CODE.test(code);
}

// better-auth 1.7. Guarded by test/neighbours/better-auth.spec.ts.

/**
 * The `body` and `headers` of its `APIError` are those of the answer that it wants sent. SDKs have
 * errors of the same name and shape, so its `errorStack` tells it apart.
 */
function isBetterAuthError(exception: Dictionary): boolean {
  return exception.name === 'APIError' && 'errorStack' in exception;
}
