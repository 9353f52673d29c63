// An interceptor may nest a reply, with its `jsendStored` marker, anywhere in a value of its own. A
// client could have written a marker at that depth, so the marker is removed but never trusted.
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
  hasTextMarker,
  isStoredFailure,
  MARKER,
  type StoredFailure,
  type StoredReply,
  unescapeMarker,
} from './stored-reply.js';

// Anything deeper may be a cycle, and is left to `JSON.stringify`.
const MAX_SEARCH_DEPTH = 32;

export interface MarkerSearch {
  /** The handler's own data, which need not be searched. */
  readonly skip?: unknown;
  /** Called when the data of a success holds a stored failure. */
  readonly onFailure?: () => void;
}

/**
 * Returns a JSON copy in which each stored reply is a plain envelope, or `value` itself if it holds
 * no stored reply.
 */
export function withoutMarkers(
  value: unknown,
  search: MarkerSearch | undefined,
  status: JsendStatus = 'success',
): unknown {
  if (!search) return value;
  let isChanged = false;
  const unmark = (_key: string, member: unknown): unknown => {
    const stored = asStoredReply(member);
    if (!stored) return member;
    isChanged = true;
    if (status === 'success' && isStoredFailure(stored)) search.onFailure?.();
    return { ...stored, data: unescapeMarker(stored.data), [MARKER]: undefined };
  };
  try {
    if (isRawBody(value) || !mayHoldMarker(value, search.skip, MAX_SEARCH_DEPTH)) return value;
    const { data } = JSON.parse(serialize({ status, data: value } as Body), unmark) as Body;
    return isChanged ? data : value;
  } catch {
    // The value cannot be serialised. The code that sends it reports that error.
    return value;
  }
}

/** Returns a stored reply's data as the handler returned it. */
export function storedData(stored: StoredReply, search: MarkerSearch | undefined): unknown {
  const status = isStoredFailure(stored) ? stored.status : 'success';
  return unescapeMarker(withoutMarkers(escapedDataOf(stored), search, status));
}

export function failureWithoutMarkers(
  stored: StoredFailure,
  search: MarkerSearch | undefined,
): ReplyFields {
  const failure = failureOf(stored, storedData(stored, search));
  return { ...failure, optional: optionalOf(failure, search) };
}

/** Returns the same reply if it holds no marker. */
export function replyWithoutMarkers(
  reply: ReplyFields,
  search: MarkerSearch | undefined,
): ReplyFields {
  if (!search) return reply;
  const stored = asStoredReply(reply);
  const data = stored
    ? storedData(stored, search)
    : withoutMarkers(reply.data, search, reply.status);
  const optional = optionalOf(reply, search);
  const isSame = data === reply.data && optional === reply.optional;
  return isSame ? reply : createReply(changeFields(reply, { data, optional }));
}

function optionalOf(
  { optional, status }: ReplyFields,
  search: MarkerSearch | undefined,
): object | undefined {
  return withoutMarkers(optional, search, status) as object | undefined;
}

/** Looks for a marker in what `JSON.stringify` would write, without building the text. */
function mayHoldMarker(value: unknown, skip: unknown, levels: number): boolean {
  if (!isObject(value)) return hasTextMarker(value) && value !== skip;
  if (value === skip || value instanceof Date || ArrayBuffer.isView(value)) return false;
  if (levels === 0) return true;
  const json: unknown =
    typeof value.toJSON === 'function' ? (value as { toJSON(): unknown }).toJSON() : value;
  if (!isObject(json)) return hasTextMarker(json);
  if (Array.isArray(json)) return json.some((child) => mayHoldMarker(child, skip, levels - 1));
  for (const key in json) {
    if (key === MARKER || mayHoldMarker(json[key], skip, levels - 1)) return true;
  }
  return false;
}
