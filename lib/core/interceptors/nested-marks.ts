// An interceptor may put a marked reply anywhere in a value of its own. At that depth the mark may
// as well be a client's, so it is not believed. It is only kept from being sent.
import { isRawBody } from '../http/raw-body.js';
import { type Body, serialize } from '../render.js';
import { changeFields, type ReplyFields } from '../replies/reply-fields.js';
import { createReply } from '../replies/reply.js';
import { isObject } from '../support/values.js';
import type { JsendStatus } from '../wire.js';
import {
  asStoredReply,
  escapedDataOf,
  failureOf,
  hasTextMark,
  isStoredFailure,
  MARK,
  type StoredFailure,
  type StoredReply,
  unescapeMark,
} from './stored-reply.js';

// Anything deeper may be a cycle, and is left to `JSON.stringify`.
const MAX_SEARCH_DEPTH = 32;

export interface MarkSearch {
  /** The handler's own data, which need not be searched. */
  readonly skip?: unknown;
  /** Is told of a marked failure in the data of a success. */
  readonly onFailure?: () => void;
}

/** The value itself if it holds no marked reply. Otherwise its JSON, with a plain envelope for each. */
export function withoutMarks(
  value: unknown,
  search: MarkSearch | undefined,
  status: JsendStatus = 'success',
): unknown {
  if (!search) return value;
  let isChanged = false;
  const unmark = (_key: string, member: unknown): unknown => {
    const stored = asStoredReply(member);
    if (!stored) return member;
    isChanged = true;
    if (status === 'success' && isStoredFailure(stored)) search.onFailure?.();
    return { ...stored, data: unescapeMark(stored.data), [MARK]: undefined };
  };
  try {
    if (isRawBody(value) || !mayHoldMark(value, search.skip, MAX_SEARCH_DEPTH)) return value;
    const { data } = JSON.parse(serialize({ status, data: value } as Body), unmark) as Body;
    return isChanged ? data : value;
  } catch {
    // JSON cannot carry it, which is reported when it is to be sent.
    return value;
  }
}

/** A stored reply's data, as the handler gave it. */
export function storedData(stored: StoredReply, search: MarkSearch | undefined): unknown {
  const status = isStoredFailure(stored) ? stored.status : 'success';
  return unescapeMark(withoutMarks(escapedDataOf(stored), search, status));
}

export function failureWithoutMarks(
  stored: StoredFailure,
  search: MarkSearch | undefined,
): ReplyFields {
  const failure = failureOf(stored, storedData(stored, search));
  return { ...failure, optional: optionalOf(failure, search) };
}

/** The reply itself, if it holds no mark. */
export function replyWithoutMarks(reply: ReplyFields, search: MarkSearch | undefined): ReplyFields {
  if (!search) return reply;
  const stored = asStoredReply(reply);
  const data = stored ? storedData(stored, search) : withoutMarks(reply.data, search, reply.status);
  const optional = optionalOf(reply, search);
  const isSame = data === reply.data && optional === reply.optional;
  return isSame ? reply : createReply(changeFields(reply, { data, optional }));
}

function optionalOf(
  { optional, status }: ReplyFields,
  search: MarkSearch | undefined,
): object | undefined {
  return withoutMarks(optional, search, status) as object | undefined;
}

/** Sees what `JSON.stringify` would, and builds nothing. */
function mayHoldMark(value: unknown, skip: unknown, levels: number): boolean {
  if (!isObject(value)) return hasTextMark(value) && value !== skip;
  if (value === skip || value instanceof Date || ArrayBuffer.isView(value)) return false;
  if (levels === 0) return true;
  const json: unknown =
    typeof value.toJSON === 'function' ? (value as { toJSON(): unknown }).toJSON() : value;
  if (!isObject(json)) return hasTextMark(json);
  if (Array.isArray(json)) return json.some((child) => mayHoldMark(child, skip, levels - 1));
  for (const key in json) {
    if (key === MARK || mayHoldMark(json[key], skip, levels - 1)) return true;
  }
  return false;
}
