import { statusInCode } from '../envelope/http-status.js';
import { changeFields, fieldsForStatus, type ReplyFields } from '../envelope/reply-fields.js';
import { isReply } from '../envelope/reply.js';
import { fillEntry } from '../envelope/respond.decorator.js';
import type { RoutePlan } from './route-plan.js';

/**
 * The reply that a route's result stands for, given the status that is on its response by now. A
 * success without a `statusCode` goes out with `successStatus` of that one.
 */
export function routeReply(
  result: unknown,
  statusCode: number,
  plan: RoutePlan,
  voidStatus: number | undefined,
): ReplyFields {
  const reply = isReply(result) ? result : implicitReply(result, statusCode, plan, voidStatus);
  if (reply.status === 'success') return reply;
  const handlerStatus = statusCode >= 400 ? statusCode : undefined;
  return changeFields(reply, {
    statusCode: reply.statusCode ?? statusInCode(reply.code) ?? handlerStatus,
  });
}

export function successStatus(onResponse: number): number {
  return onResponse < 400 ? onResponse : 200;
}

function implicitReply(
  result: unknown,
  statusCode: number,
  { entry, presetStatus, hasHttpCode }: RoutePlan,
  voidStatus: number | undefined,
): ReplyFields {
  const setAtRunTime = statusCode !== presetStatus;
  if (statusCode >= 400 && (setAtRunTime || !entry)) return fieldsForStatus(statusCode, result);
  const isVoid = result === undefined && !setAtRunTime && !hasHttpCode;
  if (!entry)
    return { status: 'success', data: result, statusCode: isVoid ? voidStatus : undefined };
  const reply = fillEntry(entry, result);
  if (reply.status !== 'success') return reply;
  const chosen = setAtRunTime
    ? statusCode
    : (entry.statusCode ?? (isVoid ? voidStatus : undefined));
  return changeFields(reply, { statusCode: chosen });
}
