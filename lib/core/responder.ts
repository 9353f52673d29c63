import { type ExceptionPlace, exceptionReply } from './exception-reply.js';
import { askMapException, tellOnError } from './hooks.js';
import { INTERNAL_ERROR_MESSAGE } from './http/status-codes.js';
import { describe, logError, logWarning } from './log.js';
import { type Body, serialize } from './render.js';
import { type ReplyFields, statusOf } from './replies/reply-fields.js';
import { aReplyKind, aStatus, checkHeader } from './replies/reply-options.js';
import { isReply } from './replies/reply.js';
import type { Settings } from './settings.js';
import { checkValue } from './support/option-rules.js';

/** Whom a response is for. */
export interface ResponseTarget extends ExceptionPlace {
  readonly request: unknown;
  /** More members for the context that `onError` gets. */
  readonly errorContext?: object;
  /** Names the route or call in the log. */
  label(): string;
  render(reply: ReplyFields, statusCode: number): Body;
  /** Is told of each answer to an exception or a returned failure. */
  onPrepared?(answer: PreparedResponse): void;
}

/** A reply that is known to be sendable. */
export interface PreparedResponse {
  readonly reply: ReplyFields;
  readonly statusCode: number;

  readonly json: string;
  /** What was thrown, if anything was. */
  exception?: unknown;
}

/** Errors are logged. Other replies are only if they ask for it. */
export function isLogged({ status, logMessage }: ReplyFields): boolean {
  return status === 'error' || logMessage !== undefined;
}

/** Turns replies and exceptions into answers, and reports them. It never throws. */
export class Responder {
  constructor(private readonly settings: Settings) {}

  /** Answers with a reply that was returned. */
  respond(reply: ReplyFields, target: ResponseTarget): PreparedResponse {
    let response: PreparedResponse;
    try {
      response = this.prepare(reply, target);
    } catch (unsendable) {
      return this.respondToException(unsendable, target);
    }
    if (reply.status === 'success') return response;
    target.onPrepared?.(response);
    this.log(response, target, reply);
    // These two are promised to `onError`, which otherwise hears only of what was thrown.
    if (reply.logMessage !== undefined || reply.cause !== undefined)
      this.tell(response, target, reply);
    return response;
  }

  respondToException(exception: unknown, target: ResponseTarget): PreparedResponse {
    const response = this.prepareException(exception, target);
    this.tell(response, target, exception);
    response.exception = exception;
    target.onPrepared?.(response);
    return response;
  }

  /** Renders a reply without reporting it. Throws if it is unsendable. */
  prepare(reply: ReplyFields, target: ResponseTarget): PreparedResponse {
    const statusCode = statusOf(reply, this.settings.failStatus);
    const json = serialize(target.render(reply, statusCode));
    return { reply, statusCode, json, exception: undefined };
  }

  private prepareException(exception: unknown, target: ResponseTarget): PreparedResponse {
    const { settings } = this;
    try {
      const reply =
        askMapException(settings, exception) ?? exceptionReply(exception, settings, target);
      const response = this.prepare(reply, target);
      checkThrown(response.reply, response.statusCode);
      this.log(response, target, exception);
      return response;
    } catch (unsendable) {
      const summary = `The exception could not be sent. ${describe(unsendable)}`;
      logError(`${target.label()} 500 ${summary}`, exception, unsendable);
      const message = settings.exposeErrors ? summary : INTERNAL_ERROR_MESSAGE;
      return this.prepare({ status: 'error', message, code: target.defaultCode }, target);
    }
  }

  private log(
    { reply, statusCode }: PreparedResponse,
    target: ResponseTarget,
    source: unknown,
  ): void {
    if (!isLogged(reply)) return;
    const { status, logMessage, message, cause } = reply;
    const wasReply = source === reply || isReply(source);
    const what = wasReply ? message : describe(source);
    const summary = [`${target.label()} ${statusCode}`, what, logMessage]
      .filter(Boolean)
      .join(' | ');
    (status === 'error' ? logError : logWarning)(summary, wasReply ? undefined : source, cause);
  }

  private tell(
    { statusCode, json }: PreparedResponse,
    { request, errorContext }: ResponseTarget,
    exception: unknown,
  ): void {
    if (!this.settings.onError) return;
    // Its own copy: what the client gets, and safe from changes by the hook.
    const body = JSON.parse(json) as Body;
    tellOnError(this.settings, exception, { request, statusCode, body, ...errorContext });
  }
}

/**
 * A reply is checked when it is made, but an exception's properties can be overwritten later.
 * A 1xx would leave the client waiting, and a bad header would leave it with no answer.
 */
function checkThrown({ status, headers }: ReplyFields, statusCode: number): void {
  checkValue('The exception', 'status', status, aReplyKind);
  checkValue('The exception', 'statusCode', statusCode, aStatus);
  if (!headers) return;
  for (const [name, value] of Object.entries(headers)) checkHeader(name, value);
}
