import { type Body, render } from '../envelope/render.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import type { BatchCall } from '../envelope/wire.js';
import { askOptional } from '../response/hooks.js';
import type { PreparedResponse, ResponseTarget } from '../response/responder.js';
import { type HttpRequest, rawRequest, requestPath } from '../nest/http-messages.js';
import type { Settings } from '../options/settings.js';

/** Leads from Node's request to the batch call that it was sent for. */
export const ROUTE_CALL = Symbol.for('nestjs-jsend:route-call');

export interface RouteCall {
  readonly call: BatchCall;
  label(): string;
  /** Is told what the response does not show: a failure's cause, and its status under `alwaysOk`. */
  onPrepared(answer: PreparedResponse): void;
}

export function renderForRoute(
  reply: ReplyFields,
  statusCode: number,
  settings: Settings,
  request: unknown,
): Body {
  return render(reply, statusCode, settings, askOptional(settings, request));
}

/** The HTTP status that an envelope goes out with. */
export function sentStatusOf(statusCode: number, { alwaysOk }: Settings): number {
  return alwaysOk ? 200 : statusCode;
}

export function routeTarget(
  settings: Settings,
  request: HttpRequest,
  inMiddleware = false,
): ResponseTarget {
  const routeCall = (rawRequest(request) as { [ROUTE_CALL]?: RouteCall })[ROUTE_CALL];
  return {
    request,
    inMiddleware,
    call: routeCall?.call,
    label: () => routeCall?.label() ?? `${request.method} ${requestPath(request)}`,
    onPrepared: routeCall && ((answer) => routeCall.onPrepared(answer)),
    render: (reply, statusCode) => renderForRoute(reply, statusCode, settings, request),
  };
}
