// A result is never taken for an envelope by its shape, so one that is an envelope is wrapped again.
// That is nearly always a mistake, and each handler gets one warning of it.
import { logWarning } from '../log.js';
import { isReply } from '../replies/reply.js';
import { type Dictionary, isObject } from '../support/values.js';

const warned = new WeakSet<object>();
/** What `InterceptedResult` has learnt of a result, where its shape would mislead. */
const knownResults = new WeakMap<object, boolean>();

/** Whether a plain result has an envelope already. Most results cost two looks at their keys. */
export function isWrapped(result: unknown): result is Dictionary {
  if (!isObject(result) || !('data' in result || 'message' in result)) return false;
  return knownResults.get(result) ?? (kindOf(result) !== undefined && !isReply(result));
}

/** An interceptor that gives the handler's result as `data` has made an envelope of its own. */
export function noteIfWrapper(result: unknown, ofHandler: unknown): void {
  if (!isObject(result) || result === ofHandler) return;
  const data = Object.getOwnPropertyDescriptor(result, 'data');
  if (data?.enumerable && !data.get && data.value === ofHandler) knownResults.set(result, true);
}

/** A store may have kept only the data of `Jsend.success(data)`, by which the handler meant it. */
export function noteReplayed(result: unknown): void {
  if (isWrapped(result)) knownResults.set(result, false);
}

/** `handler` stands for the route or action within its app. */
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
      "If a method's cache, such as @Cacheable, gave a reply back as plain JSON, write " +
      '"throw Jsend.fail(…)" for "return Jsend.fail(…)", and "return data" for a success. ' +
      'If this data is meant, return Jsend.success(data) from the handler or interceptor that makes it.',
  );
}

/** By own keys only: a class's getter is not sent, and may throw. */
function kindOf(result: Dictionary): string | undefined {
  const status = Object.hasOwn(result, 'status') && result.status;
  if (status === 'error') return Object.hasOwn(result, 'message') ? status : undefined;
  const isKind = status === 'success' || status === 'fail';
  return isKind && Object.hasOwn(result, 'data') ? status : undefined;
}
