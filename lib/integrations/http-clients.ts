// HTTP and gRPC clients, and the SDKs built on them, in the versions of test/neighbours/packages.json.
// Guarded by test/e2e/failures/outgoing.spec.ts and test/neighbours/outgoing-clients.spec.ts.
//
// Clients share no class and no flag, but each hangs parts of the exchange on its errors. The
// parts are looked for under all their usual names, so that an unknown client is found too.
import { IncomingMessage } from 'node:http';
import { asCode, statusInCode } from '../envelope/http-status.js';
import { type Dictionary, isObject } from '../support/values.js';
import { isBetterAuthError } from './better-auth.js';
import { isFirebaseError } from './firebase-admin.js';
import { isHttpError } from './http-errors.js';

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
