import type { ReplyFields } from '../envelope/reply-fields.js';
import { isReply } from '../envelope/reply.js';

const REPLY_METHODS = ['withData', 'withOptional', 'toJSON'];

/**
 * What `onError` is given. Reporters such as Sentry follow `cause` only from an `Error`, so a reply
 * that has one becomes an `Error` with all the reply's members.
 */
export function reportable(exception: unknown): unknown {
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
