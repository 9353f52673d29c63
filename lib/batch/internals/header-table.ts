// Where Node keeps a response's headers. The `cookies` package gets there past every override, with
// `OutgoingMessage.prototype.setHeader.call`. test/unit/header-table.spec.ts fails when it changes.

/** Once this property is set, Node takes no more headers. */
export const SENT_HEAD = '_header';

export function isHeaderTableKey(key: PropertyKey): boolean {
  return typeof key === 'symbol' && key.description === 'kOutHeaders';
}

/** Stands in for Node's table, and hands on what is set in it. */
export function headerTable(headers: { set(name: string, value: string): void }): object {
  return new Proxy(Object.create(null) as object, {
    set: (_table, _key, [name, value]: [string, string]) => {
      headers.set(name, value);
      return true;
    },
  });
}
