import { type Body, render } from '../envelope/render.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import { askOptional } from '../answer/hooks.js';
import type { Recipient } from '../answer/responder.js';
import { type HttpRequest, requestPath } from '../nest/http-messages.js';
import type { Settings } from '../options/settings.js';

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

export function routeRecipient(settings: Settings, request: HttpRequest): Recipient {
  return {
    request,
    label: () => `${request.method} ${requestPath(request)}`,
    render: (reply, statusCode) => renderForRoute(reply, statusCode, settings, request),
  };
}
