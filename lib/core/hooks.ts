// Calls the app's hooks. A hook's fault is logged, and never reaches the client.
import { logError, logWarning } from './log.js';
import type { EnvelopeHooks } from './render.js';
import type { ReplyFields } from './replies/reply-fields.js';
import { isReply } from './replies/reply.js';
import type { ErrorContext, Settings } from './settings.js';
import { isThenable } from './support/maybe-promise.js';
import { isError, isRecord } from './support/values.js';

const REPLY_METHODS = ['withData', 'withOptional', 'toJSON'];

/** The response that `message` and `optional` are asked about. */
export interface HookSubject {
  readonly request: unknown;
  readonly reply: ReplyFields;
  readonly statusCode: number;
  readonly exception: unknown;
}

const warnedOfReservedKeys = new WeakSet<Settings>();

/** The app's `message` hook, in the form that `render` takes. */
export function messageHook(
  settings: Settings,
  { request, reply, statusCode, exception }: HookSubject,
): EnvelopeHooks['message'] {
  return ({ status, data, ...keys }) =>
    contained('message', () => {
      // A strict envelope lacks these two keys, but its `data` may still be the message.
      const { code = reply.code, message = reply.message } = keys;
      const text = synchronous(
        settings.message?.({ request, status, statusCode, code, message, data, exception }),
      );
      if (text == null || typeof text === 'string') return text ?? undefined;
      throw new TypeError('It must return a string or undefined.');
    });
}

/** The app's `optional` hook, in the form that `render` takes. */
export function optionalHook(
  settings: Settings,
  { request, statusCode, exception }: HookSubject,
): EnvelopeHooks['optional'] {
  return ({ status, code }) =>
    contained('optional', () => {
      const keys = synchronous(
        settings.optional?.(request, { status, statusCode, code, exception }),
      );
      if (keys == null) return undefined;
      if (!isRecord(keys)) throw new TypeError('It must return an object or undefined.');
      // An unsendable key throws here, where it costs only the extra keys and not the response.
      JSON.stringify(keys);
      if (keys.code !== undefined || keys.message !== undefined) warnOfReservedKeys(settings);
      return keys;
    });
}

function warnOfReservedKeys(settings: Settings): void {
  if (warnedOfReservedKeys.has(settings)) return;
  warnedOfReservedKeys.add(settings);
  logWarning(
    'The optional hook returned "code" or "message", which it cannot set. Use the options successCode and message.',
  );
}

/** The first reply or exception that a `mapException` function returns. */
export function askMapException(
  { mapException }: Settings,
  exception: unknown,
): object | undefined {
  for (const map of mapException) {
    const mapped = contained('mapException', () => {
      const result = synchronous(map(exception));
      if (result == null) return undefined;
      if (isReply(result) || isError(result)) return result;
      throw new TypeError(
        'It must return a reply, such as Jsend.fail(data), an exception or undefined.',
      );
    });
    if (mapped) return mapped;
  }
  return undefined;
}

/** Under this key, a `databaseFails` function has the exception that it maps each violation to. */
export const DATABASE_EXAMPLE = Symbol.for('nestjs-jsend:database-example');

type DatabaseExample = (violation: string) => Error | undefined;

export function databaseExampleOf(mapException: object): DatabaseExample | undefined {
  return (mapException as { [DATABASE_EXAMPLE]?: DatabaseExample })[DATABASE_EXAMPLE];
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

/**
 * Calls a synchronous hook, and returns what `read` makes of its result, or `undefined` if either
 * throws.
 */
export function askHook<Result>(
  hook: string,
  call: () => unknown,
  read: (result: unknown) => Result,
): Result | undefined {
  return contained(hook, () => read(synchronous(call())));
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
