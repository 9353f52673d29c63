// A store that keeps JSON, such as a cache, loses the symbol that identifies a reply. So the
// replies that interceptors see have a marker in their JSON: the `jsendStored` key, or that prefix
// on a string.
//
// A client could write the marker too. So a result that has it is escaped before any store sees it,
// and a marker never sets headers or the options of a success.
import { asCode } from '../http/status-codes.js';
import { type Body, serialize } from '../render.js';
import { changeFields, type ReplyFields } from '../replies/reply-fields.js';
import { aFailureStatus } from '../replies/reply-options.js';
import { isReply, Reply } from '../replies/reply.js';
import { type Dictionary, isRecord, nonEmptyString } from '../support/values.js';
import { copyWith, mapMembers, membersOf } from './members.js';

export const MARKER = 'jsendStored';
const TEXT_MARKER = `${MARKER}:`;

/** A reply as a store returns it. The marker's value holds the reply's fields other than data. */
export type StoredReply = Dictionary & { readonly [MARKER]: Dictionary };

export type StoredFailure = StoredReply & { readonly status: 'fail' | 'error' };

export class StorableReply extends Reply {
  declare readonly [MARKER]: Dictionary;
  #isMarked = true;

  constructor(reply: ReplyFields) {
    const { message, code, statusCode, optional } = reply;
    const mark = { [MARKER]: { message, code, statusCode, optional } };
    super({ ...changeFields(reply, {}), ...mark });
  }

  /** Drops the marker from a reply that is now nested in a result, where a client would see it. */
  unmark(): void {
    this.#isMarked = false;
  }

  /**
   * Returns the reply as a string with the marker, since Nest's serializers leave strings alone.
   */
  toText(): string {
    return TEXT_MARKER + JSON.stringify(this);
  }

  override toJSON(): Body {
    const body = super.toJSON() as Body;
    if (!this.#isMarked) return body;
    body.data = escapeMarker(body.data);
    // `serialize` must clean a failure's errors now. After a store, they look like plain objects.
    const cleaned = this.status === 'success' ? body : (JSON.parse(serialize(body)) as Body);
    return { ...cleaned, [MARKER]: this[MARKER] };
  }
}

export function asStoredReply(value: unknown): StoredReply | undefined {
  const stored = hasTextMarker(value) ? parseText(value) : value;
  return isRecord(stored) && isRecord(stored[MARKER]) ? (stored as StoredReply) : undefined;
}

/**
 * Finds a stored failure in the value itself or one level down, as in an interceptor's `{ data }`.
 */
export function storedFailureIn(value: unknown): StoredFailure | undefined {
  const whole = asStoredReply(value);
  const candidates = whole ? [whole] : membersOf(value).map(([, member]) => asStoredReply(member));
  return candidates.find(isStoredFailure);
}

export function isStoredFailure(stored: StoredReply | undefined): stored is StoredFailure {
  return stored?.status === 'fail' || stored?.status === 'error';
}

/**
 * Returns a stored reply's data with its markers escaped. `toJSON` does that, but a store that
 * keeps objects never calls `toJSON`.
 */
export function escapedDataOf(stored: StoredReply): unknown {
  return isReply(stored) ? escapeMarker(stored.data) : stored.data;
}

export function failureOf({ status, [MARKER]: mark }: StoredFailure, data: unknown): ReplyFields {
  return {
    status,
    data,
    message: nonEmptyString(mark.message),
    code: asCode(mark.code),
    statusCode: aFailureStatus.accepts(mark.statusCode) ? (mark.statusCode as number) : undefined,
    optional: isRecord(mark.optional) ? mark.optional : undefined,
  };
}

/** Whether the reply had a message, a code, a status code or optional keys. */
export function hadOptions(stored: StoredReply): boolean {
  return Object.keys(stored[MARKER]).length > 0;
}

/** Escapes the marker on a value and its direct members, so that none passes for a stored reply. */
export function escapeMarker(value: unknown): unknown {
  return escapeOwn(mapMembers(value, escapeOwn));
}

export function unescapeMarker(value: unknown): unknown {
  return mapMembers(unescapeOwn(value), unescapeOwn);
}

function escapeOwn(value: unknown): unknown {
  if (hasTextMarker(value)) return TEXT_MARKER + JSON.stringify(value);
  if (!isRecord(value) || !Object.hasOwn(value, MARKER) || isReply(value)) return value;
  return copyWith(value, { [MARKER]: [value[MARKER]] });
}

function unescapeOwn(value: unknown): unknown {
  if (hasTextMarker(value)) return nonEmptyString(parseText(value)) ?? value;
  if (!isRecord(value) || !Array.isArray(value[MARKER])) return value;
  return copyWith(value, { [MARKER]: value[MARKER][0] as unknown });
}

export function hasTextMarker(value: unknown): value is string {
  return typeof value === 'string' && value.startsWith(TEXT_MARKER);
}

function parseText(text: string): unknown {
  try {
    return JSON.parse(text.slice(TEXT_MARKER.length));
  } catch {
    return undefined;
  }
}
