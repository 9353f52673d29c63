import { INTERNAL_ERROR_MESSAGE } from '../envelope/http-status.js';
import type { Body } from '../envelope/render.js';
import { type ReplyFields, statusOf } from '../envelope/reply-fields.js';
import { isReply } from '../envelope/reply.js';
import type { BatchCall } from '../envelope/wire.js';
import type { Settings } from '../options/settings.js';
import { type ExceptionPlace, exceptionReply } from '../exceptions/exception-reply.js';
import { checkThrown } from './check-thrown.js';
import { askMapException, tellOnError } from './hooks.js';
import { describe, logError, logWarning } from './log.js';
import { serialize } from './serialize.js';

/** Who gets an answer: a route's client, or one call of a batch. */
export interface Recipient extends ExceptionPlace {
  readonly request: unknown;
  readonly call?: BatchCall;
  /** Names the route or call in the log. */
  label(): string;
  render(reply: ReplyFields, statusCode: number): Body;
  /** Is told of each answer to an exception or a returned failure. */
  onAnswer?(answer: Answer): void;
}

/** A reply that is known to be sendable. */
export interface Answer {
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
  answer(reply: ReplyFields, recipient: Recipient): Answer {
    let answer: Answer;
    try {
      answer = this.prepare(reply, recipient);
    } catch (unsendable) {
      return this.answerException(unsendable, recipient);
    }
    if (reply.status === 'success') return answer;
    recipient.onAnswer?.(answer);
    this.log(answer, recipient, reply);
    // These two are promised to `onError`, which otherwise hears only of what was thrown.
    if (reply.logMessage !== undefined || reply.cause !== undefined)
      this.tell(answer, recipient, reply);
    return answer;
  }

  answerException(exception: unknown, recipient: Recipient): Answer {
    const answer = this.prepareException(exception, recipient);
    this.tell(answer, recipient, exception);
    answer.exception = exception;
    recipient.onAnswer?.(answer);
    return answer;
  }

  /** Renders a reply without reporting it. Throws if it is unsendable. */
  prepare(reply: ReplyFields, recipient: Recipient): Answer {
    const statusCode = statusOf(reply, this.settings.failStatus);
    const json = serialize(recipient.render(reply, statusCode));
    return { reply, statusCode, json, exception: undefined };
  }

  private prepareException(exception: unknown, recipient: Recipient): Answer {
    const { settings } = this;
    try {
      const reply =
        askMapException(settings, exception) ?? exceptionReply(exception, settings, recipient);
      const answer = this.prepare(reply, recipient);
      checkThrown(answer.reply, answer.statusCode);
      this.log(answer, recipient, exception);
      return answer;
    } catch (unsendable) {
      const summary = `The exception could not be sent. ${describe(unsendable)}`;
      logError(`${recipient.label()} 500 ${summary}`, exception, unsendable);
      const message = settings.exposeErrors ? summary : INTERNAL_ERROR_MESSAGE;
      return this.prepare({ status: 'error', message, code: recipient.defaultCode }, recipient);
    }
  }

  private log({ reply, statusCode }: Answer, recipient: Recipient, source: unknown): void {
    if (!isLogged(reply)) return;
    const { status, logMessage, message, cause } = reply;
    const wasReply = source === reply || isReply(source);
    const what = wasReply ? message : describe(source);
    const summary = [`${recipient.label()} ${statusCode}`, what, logMessage]
      .filter(Boolean)
      .join(' | ');
    (status === 'error' ? logError : logWarning)(summary, wasReply ? undefined : source, cause);
  }

  private tell(
    { statusCode, json }: Answer,
    { request, call }: Recipient,
    exception: unknown,
  ): void {
    if (!this.settings.onError) return;
    // Its own copy: what the client gets, and safe from changes by the hook.
    const body = JSON.parse(json) as Body;
    tellOnError(this.settings, exception, { request, statusCode, body, ...(call && { call }) });
  }
}
