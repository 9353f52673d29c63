import type { IncomingMessage } from 'node:http';
import {
  type BatchCall,
  type BatchItem,
  createJsendClient,
  type JsendClient,
} from 'nestjs-jsend/client';
import { expectType } from '../../support/expect-type.js';

declare class Users {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  cache: any;
  findOne(args: { id: number }): Promise<{ name: string }>;
  count(): number;
  watch(signal: AbortSignal): string;
  me(request: IncomingMessage): string;
  profile(currentUser: { id: number }): string;
}

const client = createJsendClient<{ Users: Users }>({ baseUrl: '' });

export async function namesThatClassesCannotShow() {
  expectType<[BatchItem, BatchItem, BatchItem<{ name: string }>]>()(
    await client.batch([
      { service: 'Users', action: 'get', args: { id: 1 } },
      { service: 'Orders', action: 'count' },
      { service: 'Users', action: 'findOne', args: { id: 1 } },
    ]),
  );
}

export function argumentsThatMayBeRight(parsed: unknown, form: Record<string, unknown>) {
  client.batch([{ service: 'Users', action: 'findOne', args: parsed }]);
  client.batch([{ service: 'Users', action: 'findOne', args: form }]);
  client.batch([{ service: 'Users', action: 'count', args: {} }]);
  client.batch([{ service: 'Users', action: 'count', args: null }]);
  client.batch([{ service: 'Users', action: 'watch' }]);
  client.batch([{ service: 'Users', action: 'me' }]);
  client.batch([{ service: 'Users', action: 'profile' }]);
  client.batch([{ service: 'Users', action: 'findOne', args: { key: 1 } } as BatchCall]);
}

export function wrongArguments() {
  const renamed = { service: 'Users', action: 'get' } as const;
  // @ts-expect-error: a wrong type
  client.batch([{ service: 'Users', action: 'findOne', args: { id: '1' } }]);
  // @ts-expect-error: beside a call that is not checked
  client.batch([renamed, { service: 'Users', action: 'findOne', args: { key: 1 } }]);
  // @ts-expect-error: too few
  client.batch([{ service: 'Users', action: 'findOne', args: {} }]);
  // @ts-expect-error: it takes none
  client.batch([{ service: 'Users', action: 'count', args: { id: 1 } }]);
}

export async function typeParameters<Any, Some extends { Users: Users }, Name extends string, Args>(
  clients: { any: JsendClient<Any>; some: JsendClient<Some> },
  name: Name,
  args: Args,
) {
  const count = { service: 'Users', action: 'count' } as const;
  expectType<BatchItem[]>()(await clients.any.batch([{ service: 'Users', action: 'count' }]));
  expectType<BatchItem[]>()(await clients.some.batch([count, { ...count, args: {} }]));
  expectType<BatchItem[]>()(await client.batch([{ service: name, action: 'count' }]));
  expectType<BatchItem[]>()(await client.batch([count, { service: 'Users', action: name }]));
  expectType<BatchItem[]>()(await client.batch([{ service: 'Users', action: 'findOne', args }]));
}
