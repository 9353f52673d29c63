import { type ExceptionPlace, exceptionReply } from './exception-reply.js';
import { askMapException, messageHook, optionalHook, tellOnError } from './hooks.js';
import { type HttpRequest, rawRequest, requestPath } from './http/messages.js';
import { INTERNAL_ERROR_MESSAGE } from './http/status-codes.js';
import { describe, logError, logWarning } from './log.js';
import { type Body, render, serialize } from './render.js';
import { type ReplyFields, statusOf } from './replies/reply-fields.js';
import { aReplyKind, aStatus, checkHeader } from './replies/reply-options.js';
import { isReply } from './replies/reply.js';
import type { Settings } from './settings.js';
import { checkValue } from './support/option-rules.js';

/**
 * The key of a reporter on Node's request, which is set where the app has sent the request to
 * itself.
 */
export const REPORTER = Symbol.for('nestjs-jsend:route-call');

export interface RequestReporter {
  /** More members for the context that `onError` gets. */
  readonly errorContext: object;
  readonly failsOnThrow: boolean;
  label(): string;
  /** Gets what the bytes do not show: a failure's cause, and its status code under `alwaysOk`. */
  onPrepared(response: PreparedResponse): void;
}

/** Whom a response is for. */
export interface ResponseTarget extends ExceptionPlace {
  readonly request: unknown;
  /** More members for the context that `onError` gets. */
  readonly errorContext?: object;
  /**
   * True where any exception must be a failure, even an `HttpException` with the status code 200.
   */
  readonly failsOnThrow?: boolean;
  /** Names the route in the log. */
  label(): string;
  render(reply: ReplyFields, statusCode: number, exception: unknown): Body;
  /** Is called with each response to an exception or a returned failure. */
  onPrepared?(response: PreparedResponse): void;
}

/** A reply that is known to be sendable. */
export interface PreparedResponse {
  readonly reply: ReplyFields;
  readonly statusCode: number;
  readonly json: string;
  /** What was thrown, if anything was. */
  readonly exception?: unknown;
}

/** An error is always logged. A fail is logged only if it has a `logMessage`. */
export function isLogged({ status, logMessage }: ReplyFields): boolean {
  return status === 'error' || logMessage !== undefined;
}

/** Turns replies and exceptions into responses, and reports them to the log and `onError`. */
export class Responder {
  /** The exception classes that have been sent as a success, and warned of. */
  private readonly sentAsSuccess = new WeakSet<object>();

  constructor(private readonly settings: Settings) {}

  /** The response for a reply that a handler returned. */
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
    // `onError` hears of a returned failure only if that has a `logMessage` or a `cause`.
    if (reply.logMessage !== undefined || reply.cause !== undefined)
      this.tell(response, target, reply);
    return response;
  }

  respondToException(exception: unknown, target: ResponseTarget): PreparedResponse {
    const response = this.prepareException(exception, target);
    this.tell(response, target, exception);
    target.onPrepared?.(response);
    return response;
  }

  /** Renders a reply without reporting it. Throws if JSON cannot carry it. */
  prepare(reply: ReplyFields, target: ResponseTarget, exception?: unknown): PreparedResponse {
    const statusCode = statusOf(reply, this.settings.failStatus);
    const json = serialize(target.render(reply, statusCode, exception));
    return { reply, statusCode, json, exception };
  }

  private prepareException(exception: unknown, target: ResponseTarget): PreparedResponse {
    const { settings } = this;
    try {
      const response = this.prepare(this.replyFor(exception, target), target, exception);
      checkThrown(response.reply, response.statusCode);
      this.log(response, target, exception);
      return response;
    } catch (unsendable) {
      const summary = `The exception could not be sent. ${describe(unsendable)}`;
      logError(`${target.label()} 500 ${summary}`, exception, unsendable);
      const message = settings.exposeErrors ? summary : INTERNAL_ERROR_MESSAGE;
      return this.prepare(
        { status: 'error', message, code: target.defaultCode },
        target,
        exception,
      );
    }
  }

  private replyFor(exception: unknown, target: ResponseTarget): ReplyFields {
    const mapped = askMapException(this.settings, exception) ?? exception;
    const reply = exceptionReply(mapped, this.settings, target);
    if (reply.status !== 'success' || isReply(mapped)) return reply;
    // Some apps throw an HttpException with the status code 200 to refuse, and others to succeed.
    if (statusOf(reply, this.settings.failStatus) < 300) this.warnOfThrownSuccess(mapped as object);
    return target.failsOnThrow ? { ...reply, status: 'fail', statusCode: undefined } : reply;
  }

  private warnOfThrownSuccess({ constructor: type }: object): void {
    if (this.sentAsSuccess.has(type)) return;
    this.sentAsSuccess.add(type);
    logWarning(
      `${type.name} was thrown with a status code under 300, so it is sent as a success. If it refuses the request, put @Fail() on its class. Otherwise return Jsend.success(data).`,
    );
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
    // The hook gets a copy, so that it cannot change the response.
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

export function renderForRoute(
  reply: ReplyFields,
  statusCode: number,
  settings: Settings,
  request: unknown,
  exception?: unknown,
): Body {
  if (!settings.message && !settings.optional) return render(reply, statusCode, settings);
  const subject = { request, reply, statusCode, exception };
  return render(reply, statusCode, settings, {
    message: settings.message && messageHook(settings, subject),
    optional: settings.optional && optionalHook(settings, subject),
  });
}

/** The status code on the wire, which `alwaysOk` may make differ from the reply's. */
export function wireStatusOf(statusCode: number, { alwaysOk }: Settings): number {
  return alwaysOk ? 200 : statusCode;
}

/** Set only for a request that the app has sent to itself. */
export function reporterOf(request: HttpRequest): RequestReporter | undefined {
  return (rawRequest(request) as { [REPORTER]?: RequestReporter })[REPORTER];
}

export function routeTarget(
  settings: Settings,
  request: HttpRequest,
  isInMiddleware?: () => boolean,
): ResponseTarget {
  const reporter = reporterOf(request);
  return {
    request,
    isInMiddleware,
    errorContext: reporter?.errorContext,
    failsOnThrow: reporter?.failsOnThrow,
    label: () => reporter?.label() ?? `${request.method} ${requestPath(request)}`,
    onPrepared: reporter && ((response) => reporter.onPrepared(response)),
    render: (reply, statusCode, exception) =>
      renderForRoute(reply, statusCode, settings, request, exception),
  };
}
