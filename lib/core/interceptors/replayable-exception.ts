// An idempotency interceptor stores and replays only the members of an HttpException. So it is
// shown a proxy of the handler's exception, whose extra members make the replay match the first
// response.
import { declaredReply, exceptionReply, isHttpException } from '../exception-reply.js';
import { askMapException } from '../hooks.js';
import { membersToStore, replayedStatusOf } from '../neighbours/node-idempotency.js';
import { type Body, serialize } from '../render.js';
import { type ReplyFields, statusOf } from '../replies/reply-fields.js';
import { isReply } from '../replies/reply.js';
import type { Settings } from '../settings.js';
import { type Dictionary, isObject } from '../support/values.js';
import { copyWith } from './members.js';

/** Returns that proxy, or the exception itself if its replay needs no help. */
export function replayable(exception: unknown, settings: Settings): unknown {
  if (!isObject(exception)) return exception;
  try {
    const mapped = askMapException(settings, exception);
    const reply = mapped
      ? exceptionReply(mapped, settings)
      : replyLostInReplay(exception, settings);
    if (!reply) return exception;
    const { status, data, message, code, optional } = reply;
    const statusCode = statusOf(reply, settings.failStatus);
    const json = serialize({ status, data, message, code, statusCode, optional } as Body);
    const stored = JSON.parse(json) as ReplyFields & { statusCode: number };
    return proxyWith(exception, membersToStore(exception, stored));
  } catch {
    // An exception that cannot be read or serialised is a 500 both times. The filter logs why.
    return exception;
  }
}

function replyLostInReplay(exception: Dictionary, settings: Settings): ReplyFields | undefined {
  if (isReply(exception)) return exception;
  // A replay would send a plain error's status code and message, which are often another server's.
  const hasBareStatus = replayedStatusOf(exception) !== undefined && !isHttpException(exception);
  return hasBareStatus ? exceptionReply(exception, settings) : declaredReply(exception, settings);
}

/** The proxy keeps the exception's class, and writes reach the exception unless it is frozen. */
function proxyWith(exception: Dictionary, members: Dictionary): object {
  // A proxy may not override the properties of a frozen target, such as a reply.
  const target = Object.isFrozen(exception) ? (copyWith(exception, {}) as object) : exception;
  return new Proxy(target, {
    get(_target, key): unknown {
      const value: unknown = Reflect.get(Object.hasOwn(members, key) ? members : exception, key);
      // Methods are bound to the exception, since they may use its private fields.
      return typeof value === 'function' && key !== 'constructor' ? value.bind(exception) : value;
    },
  });
}
