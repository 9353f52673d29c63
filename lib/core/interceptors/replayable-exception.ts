// An idempotency interceptor replays only what an HttpException has. So the interceptors beside one
// get a view of the handler's exception, with the members that make the replay its first answer.
import { declaredReply, exceptionReply, isHttpException } from '../exception-reply.js';
import { askMapException } from '../hooks.js';
import { membersToStore, replayedStatusOf } from '../neighbours/node-idempotency.js';
import { type Body, serialize } from '../render.js';
import { type ReplyFields, statusOf } from '../replies/reply-fields.js';
import { isReply } from '../replies/reply.js';
import type { Settings } from '../settings.js';
import { type Dictionary, isObject } from '../support/values.js';
import { copyWith } from './members.js';

/** The exception itself, where its replay is right as it is. */
export function replayable(exception: unknown, settings: Settings): unknown {
  if (!isObject(exception)) return exception;
  try {
    const reply = askMapException(settings, exception) ?? replyLostInReplay(exception, settings);
    if (!reply) return exception;
    const { status, data, message, code, optional } = reply;
    const statusCode = statusOf(reply, settings.failStatus);
    const json = serialize({ status, data, message, code, statusCode, optional } as Body);
    const stored = JSON.parse(json) as ReplyFields & { statusCode: number };
    return proxyWith(exception, membersToStore(exception, stored));
  } catch {
    // What cannot be read or sent is a 500 both times, and the filter logs why.
    return exception;
  }
}

function replyLostInReplay(exception: Dictionary, settings: Settings): ReplyFields | undefined {
  if (isReply(exception)) return exception;
  // The replay would relay a bare status and its message, which are often another server's.
  const hasBareStatus = replayedStatusOf(exception) !== undefined && !isHttpException(exception);
  return hasBareStatus ? exceptionReply(exception, settings) : declaredReply(exception, settings);
}

/** It has the exception's class, and what an interceptor writes to it goes to the exception. */
function proxyWith(exception: Dictionary, members: Dictionary): object {
  // A proxy must give the true values of a frozen target, such as a reply.
  const target = Object.isFrozen(exception) ? (copyWith(exception, {}) as object) : exception;
  return new Proxy(target, {
    get(_target, key): unknown {
      const value: unknown = Reflect.get(Object.hasOwn(members, key) ? members : exception, key);
      // A method may use private fields.
      return typeof value === 'function' && key !== 'constructor' ? value.bind(exception) : value;
    },
  });
}
