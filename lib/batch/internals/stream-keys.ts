import { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

const KEYS = new Set<PropertyKey>(
  Object.keys(new IncomingMessage(null as unknown as Socket)).filter((key) => key.startsWith('_')),
);

/** Whether Node keeps a stream's state under this key. An app's own `_role` does not count. */
export function isStreamKey(key: PropertyKey): boolean {
  return KEYS.has(key);
}
