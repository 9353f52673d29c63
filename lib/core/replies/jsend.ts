import { checkValue } from '../support/option-rules.js';
import type { JsendStatus } from '../wire.js';
import { type DataOf, replyFromEntry } from './catalogue.js';
import { fieldsForStatus } from './reply-fields.js';
import {
  aStatus,
  checkReplyOptions,
  type JsendEntry,
  type JsendErrorOptions,
  type JsendFailOptions,
  type JsendSuccessOptions,
} from './reply-options.js';
import { createReply, type JsendReply } from './reply.js';

/** Builds explicit replies, for when a plain result or an exception does not say enough. */
export const Jsend = {
  /** A success with a message, status, headers or extra keys of its own. */
  success<Data = undefined>(
    this: void,
    data?: Data,
    options: JsendSuccessOptions = {},
  ): JsendReply<'success', Data> {
    checkReplyOptions('Jsend.success', 'success', options);
    return createReply({ ...options, status: 'success', data });
  },

  /** A refusal of what the client sent. `data` says why. */
  fail<Data>(this: void, data: Data, options: JsendFailOptions = {}): JsendReply<'fail', Data> {
    checkReplyOptions('Jsend.fail', 'fail', options);
    return createReply({ ...options, status: 'fail', data });
  },

  /** A server error. Its message and data are sent whatever `exposeErrors` says. */
  error<Data = undefined>(
    this: void,
    message: string,
    options: JsendErrorOptions<Data> = {},
  ): JsendReply<'error', Data> {
    checkReplyOptions('Jsend.error', 'error', options);
    return createReply({ ...options, status: 'error', message: errorMessage(message) });
  },

  /** A success under 400, a fail from 400 to 499, and an error from 500. */
  fromStatus<Data = undefined>(
    this: void,
    statusCode: number,
    data?: Data,
  ): JsendReply<JsendStatus, Data> {
    checkValue('Jsend.fromStatus', 'statusCode', statusCode, aStatus);
    return createReply(fieldsForStatus(statusCode, data));
  },

  /** Checks one plain entry, as `defineResponses` does, and makes it a reply. */
  from<const Entry extends JsendEntry>(
    this: void,
    entry: Entry,
  ): JsendReply<Entry['status'], DataOf<Entry>> {
    return replyFromEntry('Jsend.from', entry) as JsendReply<Entry['status'], DataOf<Entry>>;
  },
};

/**
 * A message often comes from a caught value. A wrong type is dropped, so that it hides no failure.
 */
function errorMessage(message: unknown): string | undefined {
  return typeof message === 'string' ? message : undefined;
}
