import { aName, anObject, aString, checkValue } from '../support/option-rules.js';
import { isRecord } from '../support/values.js';
import { aReplyKind, checkReplyOptions, type JsendEntry } from './reply-options.js';
import { createReply, isReply, type JsendReply } from './reply.js';

/** Entries for `defineResponses`, grouped to any depth. */
export interface JsendEntries {
  readonly [name: string]: JsendEntry | JsendEntries;
}

/** The `data` of an entry. */
export type DataOf<Entry> = Entry extends { data: infer Data } ? Data : undefined;

/** What `defineResponses` returns: the same names, with each entry turned into a reply. */
export type JsendCatalogue<Entries> = {
  readonly [Name in keyof Entries]: Entries[Name] extends JsendEntry
    ? JsendReply<Entries[Name]['status'], DataOf<Entries[Name]>>
    : JsendCatalogue<Entries[Name]>;
};

export function replyFromEntry(owner: string, entry: JsendEntry): JsendReply {
  checkValue(owner, 'entry', entry, anObject);
  if (isReply(entry)) return createReply(entry);
  const { status, data, message, ...options } = entry as JsendEntry;
  checkValue(owner, 'status', status, aReplyKind);
  if (status === 'error') checkValue(owner, 'message', message, aName);
  else if (message !== undefined) checkValue(owner, 'message', message, aString);
  checkReplyOptions(owner, status, options);
  return createReply({ status, data, message, ...options });
}

/**
 * Names an application's replies in one place. Each entry is checked here, and becomes an
 * immutable reply to return, throw or give to `@Respond`.
 */
export function defineResponses<const Entries extends JsendEntries>(
  entries: Entries,
): JsendCatalogue<Entries> {
  checkValue('defineResponses', 'entries', entries, anObject);
  return defineGroup(entries, []) as JsendCatalogue<Entries>;
}

function defineGroup(group: JsendEntries, path: readonly string[]): object {
  const members = Object.entries(group).map(([name, member]): [string, object] => {
    const memberPath = [...path, name];
    const owner = `defineResponses, ${memberPath.join('.')}`;
    return [
      name,
      isGroup(member) ? defineGroup(member, memberPath) : replyFromEntry(owner, member),
    ];
  });
  return Object.freeze(Object.fromEntries(members));
}

function isGroup(member: JsendEntry | JsendEntries): member is JsendEntries {
  const values = isRecord(member) ? Object.values(member) : [];
  return values.length > 0 && values.every(isRecord);
}
