import type { ReplyFields } from '../../core/replies/reply-fields.js';
import { isRecord, quote } from '../../core/support/values.js';
import { invalidReference } from '../refusals.js';

/** One entry of a call's `refs`. */
export interface Reference {
  /** The argument path to set. */
  readonly target: readonly string[];
  /** As the client wrote it: the source call's id, then a path in its data. */
  readonly source: string;
  /** The index of the source call in the batch. */
  readonly sourceIndex: number;
}

const PROTOTYPE_KEYS = new Set(['__proto__', 'constructor', 'prototype']);

/** Returns the references of one call, or a refusal if its `refs` are invalid. */
export function parseReferences(
  refs: unknown,
  earlierIds: ReadonlyMap<string, number>,
  maxDepth: number,
): Reference[] | ReplyFields {
  if (!isRecord(refs))
    return invalidReference('"refs" must be an object, such as { "postId": "post.id" }.');
  const references: Reference[] = [];
  for (const [path, source] of Object.entries(refs)) {
    const target = path.split('.', maxDepth + 1);
    if (target.length > maxDepth) {
      return invalidReference(
        `The argument path ${quote(path)} is deeper than ${maxDepth} levels.`,
      );
    }
    if (target.some((key) => key === '' || PROTOTYPE_KEYS.has(key))) {
      return invalidReference(`${quote(path)} is not allowed as an argument path.`);
    }
    if (typeof source !== 'string') {
      return invalidReference(`The source of ${quote(path)} must be a string, such as "post.id".`);
    }
    const id = source.split('.', 1)[0] as string;
    const sourceIndex = earlierIds.get(id);
    if (sourceIndex === undefined) {
      return invalidReference(`${quote(source)} does not start with the id of an earlier call.`);
    }
    const rival = source === id ? undefined : dottedIdIn(source, earlierIds.keys());
    if (rival !== undefined) {
      return invalidReference(
        `${quote(source)} may mean the call ${quote(rival)}, or a field of the call ${quote(id)}. Use ids that have no dot.`,
      );
    }
    references.push({ target, source, sourceIndex });
  }
  return references;
}

function dottedIdIn(source: string, ids: Iterable<string>): string | undefined {
  for (const id of ids) {
    const endsThere = source.length === id.length || source[id.length] === '.';
    if (endsThere && id.includes('.') && source.startsWith(id)) return id;
  }
  return undefined;
}
