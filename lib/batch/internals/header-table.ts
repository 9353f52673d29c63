// Where Node keeps a response's headers. The `cookies` package bypasses an overridden `setHeader`
// with `OutgoingMessage.prototype.setHeader.call`, which writes to this table.
// test/batch/isolation/header-table.spec.ts fails when the table changes.

/** Once this property is set, Node takes no more headers. */
export const SENT_HEAD = '_header';

export function isHeaderTableKey(key: PropertyKey): boolean {
  return typeof key === 'symbol' && key.description === 'kOutHeaders';
}

/** Returns a replacement for Node's header table, which forwards each write to `headers`. */
export function headerTable(headers: { set(name: string, value: string): void }): object {
  return new Proxy(Object.create(null) as object, {
    set: (_table, _key, [name, value]: [string, string]) => {
      headers.set(name, value);
      return true;
    },
  });
}
