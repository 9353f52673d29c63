import { askOptional } from './hooks.js';
import { type HttpRequest, rawRequest, requestPath } from './http/messages.js';
import { type Body, render } from './render.js';
import type { ReplyFields } from './replies/reply-fields.js';
import type { PreparedResponse, ResponseTarget } from './responder.js';
import type { Settings } from './settings.js';

/** The key of a reporter on Node's request, which is set where the app has sent the request to itself. */
export const REPORTER = Symbol.for('nestjs-jsend:route-call');

export interface RequestReporter {
  /** More members for the context that `onError` gets. */
  readonly errorContext: object;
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
export function wireStatusOf(statusCode: number, { alwaysOk }: Settings): number {
  return alwaysOk ? 200 : statusCode;
}

export function routeTarget(
  settings: Settings,
  request: HttpRequest,
  inMiddleware = false,
): ResponseTarget {
  const reporter = (rawRequest(request) as { [REPORTER]?: RequestReporter })[REPORTER];
  return {
    request,
    inMiddleware,
    errorContext: reporter?.errorContext,
    label: () => reporter?.label() ?? `${request.method} ${requestPath(request)}`,
    onPrepared: reporter && ((answer) => reporter.onPrepared(answer)),
    render: (reply, statusCode) => renderForRoute(reply, statusCode, settings, request),
  };
}
