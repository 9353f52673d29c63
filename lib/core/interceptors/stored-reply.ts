// A store that keeps JSON, such as a cache, loses the symbol that makes a value a reply. So
// interceptors get replies whose JSON has a mark. A client can write that mark too: a result that
// has it is escaped before any store sees it, and a mark never brings headers or shapes a success.
import { asCode } from '../http/status-codes.js';
import { type Body, serialize } from '../render.js';
import { changeFields, type ReplyFields } from '../replies/reply-fields.js';
import { aFailureStatus } from '../replies/reply-options.js';
import { isReply, Reply } from '../replies/reply.js';
import { type Dictionary, isRecord, nonEmptyString } from '../support/values.js';
import { copyWith, mapMembers, membersOf } from './members.js';

export const MARK = 'jsendStored';
const TEXT_MARK = `${MARK}:`;

/** What comes back from a store. The mark holds the fields that an envelope does not tell apart. */
export type StoredReply = Dictionary & { readonly [MARK]: Dictionary };

export type StoredFailure = StoredReply & { readonly status: 'fail' | 'error' };

export class StorableReply extends Reply {
  declare readonly [MARK]: Dictionary;
  #isMarked = true;

  constructor(reply: ReplyFields) {
    const { message, code, statusCode, optional } = reply;
    const mark = { [MARK]: { message, code, statusCode, optional } };
    super({ ...changeFields(reply, {}), ...mark });
  }

  /** For a reply that has become part of a larger result, where a client would see the mark. */
  unmark(): void {
    this.#isMarked = false;
  }

  /** The same as a string, which Nest's serializers leave alone. */
  toText(): string {
    return TEXT_MARK + JSON.stringify(this);
  }

  override toJSON(): Body {
    const body = super.toJSON() as Body;
    if (!this.#isMarked) return body;
    body.data = escapeMark(body.data);
    // Errors inside `data` can be told from other objects only now.
    const cleaned = this.status === 'success' ? body : (JSON.parse(serialize(body)) as Body);
    return { ...cleaned, [MARK]: this[MARK] };
  }
}

export function asStoredReply(value: unknown): StoredReply | undefined {
  const stored = hasTextMark(value) ? parseText(value) : value;
  return isRecord(stored) && isRecord(stored[MARK]) ? (stored as StoredReply) : undefined;
}

/** The stored failure that a value is, or that an interceptor has put in it, as in `{ data }`. */
export function storedFailureIn(value: unknown): StoredFailure | undefined {
  const whole = asStoredReply(value);
  const candidates = whole ? [whole] : membersOf(value).map(([, member]) => asStoredReply(member));
  return candidates.find(isStoredFailure);
}

export function isStoredFailure(stored: StoredReply | undefined): stored is StoredFailure {
  return stored?.status === 'fail' || stored?.status === 'error';
}

/** A stored reply's data, with a client's marks escaped. A store that keeps objects has not done so. */
export function escapedDataOf(stored: StoredReply): unknown {
  return isReply(stored) ? escapeMark(stored.data) : stored.data;
}

export function failureOf({ status, [MARK]: mark }: StoredFailure, data: unknown): ReplyFields {
  return {
    status,
    data,
    message: nonEmptyString(mark.message),
    code: asCode(mark.code),
    statusCode: aFailureStatus.accepts(mark.statusCode) ? (mark.statusCode as number) : undefined,
    optional: isRecord(mark.optional) ? mark.optional : undefined,
  };
}

/** Whether the reply had more to it than its data. */
export function hadOptions(stored: StoredReply): boolean {
  return Object.keys(stored[MARK]).length > 0;
}

/** Changes a value that has the mark, so that neither it nor a member can pass for a stored reply. */
export function escapeMark(value: unknown): unknown {
  return escapeOwn(mapMembers(value, escapeOwn));
}

export function unescapeMark(value: unknown): unknown {
  return mapMembers(unescapeOwn(value), unescapeOwn);
}

function escapeOwn(value: unknown): unknown {
  if (hasTextMark(value)) return TEXT_MARK + JSON.stringify(value);
  if (!isRecord(value) || !Object.hasOwn(value, MARK) || isReply(value)) return value;
  return copyWith(value, { [MARK]: [value[MARK]] });
}

function unescapeOwn(value: unknown): unknown {
  if (hasTextMark(value)) return nonEmptyString(parseText(value)) ?? value;
  if (!isRecord(value) || !Array.isArray(value[MARK])) return value;
  return copyWith(value, { [MARK]: value[MARK][0] as unknown });
}

export function hasTextMark(value: unknown): value is string {
  return typeof value === 'string' && value.startsWith(TEXT_MARK);
}

function parseText(text: string): unknown {
  try {
    return JSON.parse(text.slice(TEXT_MARK.length));
  } catch {
    return undefined;
  }
}
