// Calls the app's hooks. A hook's fault is logged, and never reaches the client.
import { logError } from './log.js';
import type { SharedKeys } from './render.js';
import type { ReplyFields } from './replies/reply-fields.js';
import { isReply } from './replies/reply.js';
import type { ErrorContext, Settings } from './settings.js';
import { isThenable } from './support/maybe-promise.js';
import { isRecord } from './support/values.js';

const REPLY_METHODS = ['withData', 'withOptional', 'toJSON'];

/** Returns a function for `render`, because only `render` knows which kind of envelope is sent. */
export function askOptional(settings: Settings, request: unknown): SharedKeys {
  return (status, statusCode) =>
    contained('optional', () => {
      const keys = synchronous(settings.optional?.(request, { status, statusCode }));
      if (keys == null) return undefined;
      if (!isRecord(keys)) throw new TypeError('It must return an object or undefined.');
      // An unsendable key throws here, where it costs only the extra keys and not the response.
      JSON.stringify(keys);
      return keys;
    });
}

export function askMapException(settings: Settings, exception: unknown): ReplyFields | undefined {
  if (!settings.mapException) return undefined;
  return contained('mapException', () => {
    const reply = synchronous(settings.mapException?.(exception));
    if (reply == null) return undefined;
    if (isReply(reply)) return reply;
    throw new TypeError('It must return a reply, such as Jsend.fail(data), or undefined.');
  });
}

export function tellOnError(settings: Settings, exception: unknown, context: ErrorContext): void {
  tell('onError', () => settings.onError?.(reportable(exception), context));
}

/** Calls a hook that nothing waits for. */
export function tell(hook: string, call: () => unknown): void {
  contained(hook, () => {
    const result = call();
    if (isThenable(result)) result.then(undefined, (error) => logHookFault(hook, error));
  });
}

function contained<Result>(hook: string, call: () => Result): Result | undefined {
  try {
    return call();
  } catch (error) {
    logHookFault(hook, error);
    return undefined;
  }
}

function synchronous(result: unknown): unknown {
  if (!isThenable(result)) return result;
  result.then(undefined, (error) => logError('A promise returned by a hook rejected', error));
  throw new TypeError('It returned a promise, but must be synchronous.');
}

function logHookFault(hook: string, error: unknown): void {
  logError(`The ${hook} hook failed`, error);
}

/**
 * What `onError` is given. Reporters such as Sentry follow `cause` only from an `Error`, so a reply
 * that has one becomes an `Error` with all the reply's members.
 */
function reportable(exception: unknown): unknown {
  try {
    return isReply(exception) && exception.cause !== undefined ? asError(exception) : exception;
  } catch {
    // The hook is still told of a value that cannot be read.
    return exception;
  }
}

function asError(reply: ReplyFields): Error {
  const { cause, logMessage, message = logMessage } = reply;
  const error = Object.assign(new Error(message, { cause }), reply, { message: message ?? '' });
  Object.defineProperties(error, {
    name: { value: 'JsendReply' },
    logMessage: { value: logMessage },
  });
  for (const key of REPLY_METHODS) {
    const method: unknown = Reflect.get(reply, key);
    if (typeof method === 'function')
      Object.defineProperty(error, key, { value: method.bind(reply) });
  }
  return error;
}
