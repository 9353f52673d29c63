// A plain result is always wrapped, even if it already looks like an envelope. A double envelope is
// nearly always a mistake, so each handler gets one warning.
import { logWarning } from '../log.js';
import { isReply } from '../replies/reply.js';
import { type Dictionary, isObject, isRecord } from '../support/values.js';

const warned = new WeakSet<object>();
/** Whether a result is an envelope, noted by `InterceptedResult` where the shape would mislead. */
const knownResults = new WeakMap<object, boolean>();

/** Whether a plain result is already an envelope. Most results cost only two key lookups. */
export function isWrapped(result: unknown): result is Dictionary {
  if (!isObject(result) || !('data' in result || 'message' in result)) return false;
  return knownResults.get(result) ?? (kindOf(result) !== undefined && !isReply(result));
}

/**
 * An interceptor that returns the handler's result under `data` has made its own envelope. Behind a
 * serializer, that `data` is a copy.
 */
export function noteIfWrapper(result: unknown, ofHandler: unknown, hasSerializer: boolean): void {
  if (!isObject(result) || result === ofHandler) return;
  const data = Object.getOwnPropertyDescriptor(result, 'data');
  if (!data?.enumerable || data.get) return;
  if (data.value === ofHandler || (hasSerializer && resembles(data.value, ofHandler)))
    knownResults.set(result, true);
}

function resembles(copy: unknown, original: unknown): boolean {
  if (Array.isArray(copy)) return Array.isArray(original) && copy.length === original.length;
  if (!isRecord(copy) || !isRecord(original)) return false;
  // A serializer's copy of a page has a `data` too, but only a wrapper's `data` holds another.
  if ('data' in original)
    return 'data' in copy && !(isObject(original.data) && 'data' in original.data);
  return Object.keys(copy).some((key) => key in original);
}

/**
 * Spares a stored result the warning. The handler may have returned it on purpose, as
 * `Jsend.success(data)`, and the store kept only the data.
 */
export function noteReplayed(result: unknown): void {
  if (isWrapped(result)) knownResults.set(result, false);
}

/** Warns once for each `handler`, which is any object that identifies a handler within its app. */
export function warnOfDoubleEnvelope(
  result: Dictionary,
  handler: object,
  name: () => string,
): void {
  if (warned.has(handler)) return;
  warned.add(handler);
  const kind = kindOf(result);
  const inner = kind ? `"status":"${kind}"` : '"data":…';
  logWarning(
    `${name()}: its result has an envelope already, so the client gets ` +
      `{"status":"success","data":{${inner},…}}. ` +
      'If an interceptor of yours wraps results, delete the APP_INTERCEPTOR, ' +
      'useGlobalInterceptors() or @UseInterceptors() line that adds it. ' +
      'To keep it for old clients, give it to the option legacy.interceptor instead. ' +
      "If a method's cache, such as @Cacheable, gave a reply back as plain JSON, write " +
      '"throw Jsend.fail(…)" for "return Jsend.fail(…)", and "return data" for a success. ' +
      'If this data is meant, return Jsend.success(data) from the handler or interceptor that makes it.',
  );
}

/** Under `global: false`, the app's global interceptors run outside `JsendInterceptor`. */
export function warnOfOuterWrapper(name: string): void {
  logWarning(
    `${name}: its result has an envelope already when a global interceptor of yours wraps it, so the client gets one envelope inside another. Remove global: false, give that interceptor to the option legacy.interceptor, and list the old routes in exclude.`,
  );
}

/** Reads own keys only, since a class's getter is not sent and may throw. */
function kindOf(result: Dictionary): string | undefined {
  const status = Object.hasOwn(result, 'status') && result.status;
  if (status === 'error') return Object.hasOwn(result, 'message') ? status : undefined;
  const isKind = status === 'success' || status === 'fail';
  return isKind && Object.hasOwn(result, 'data') ? status : undefined;
}
