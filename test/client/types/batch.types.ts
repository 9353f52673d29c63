import {
  type ActionsOf,
  type BatchCall,
  type BatchItem,
  createJsendClient,
  type JsendActions,
  type JsendClient,
} from 'nestjs-jsend/client';
import type { Order, Schema } from './actions-of.types.js';
import { expectType } from '../../support/expect-type.js';

declare class Clock {
  after(args: { at: Date; days: number[] }): Promise<Date>;
}

const client = createJsendClient<ActionsOf<Schema>>({ baseUrl: '' });
const ofClasses = createJsendClient<{ Clock: Clock }>({ baseUrl: '' });

export async function literals(name: string, skus: string[]) {
  // Its fails have types of their own, so this is narrower than a BatchItem<Order>.
  const [placed] = await client.batch([{ service: 'Orders', action: 'place', args: { sku: 'a' } }]);
  type PlaceItem = typeof placed;
  placed satisfies BatchItem<Order>;
  if (placed.status === 'success') expectType<Order>()(placed.data);

  expectType<[PlaceItem, BatchItem<number>, BatchItem<Order[]>, BatchItem]>()(
    await client.batch(
      [
        { service: 'Orders', action: 'place', args: { sku: 'a', tags: ['b'] }, id: 'order' },
        { service: 'Orders', action: 'count' },
        { service: 'Orders', action: 'search' },
        { service: 'Orders', action: name, args: 1 },
      ],
      { atomic: true, headers: { 'idempotency-key': 'k' } },
    ),
  );
  expectType<[BatchItem<string>]>()(
    await ofClasses.batch([
      { service: 'Clock', action: 'after', args: { at: new Date(), days: [1] } },
    ]),
  );
  const kept = [{ service: 'Orders', action: 'place', args: { sku: 'a', tags: ['b'] } }] as const;
  expectType<[PlaceItem]>()(await client.batch(kept));
  const each = skus.map((sku) => ({ service: 'Orders', action: 'place', args: { sku } }) as const);
  expectType<PlaceItem[]>()(await client.batch(each));
  const [count] = await client.batch([{ service: 'Orders', action: 'count' }, ...each]);
  expectType<BatchItem<number>>()(count);
  await client.batch([{ service: 'Orders', action: name ? 'count' : 'ping' }]);
}

export function refs(any: Record<string, string>) {
  const update = { service: 'Users', action: 'update' } as const;
  const body = { name: 'Ada' };
  const a = { service: 'Orders', action: 'ping', id: 'a' } as const;
  client.batch([
    a,
    { service: 'Orders', action: 'place', refs: { sku: 'a.sku' } },
    {
      service: 'Orders',
      action: 'place',
      args: { sku: 'a', tags: [null] },
      refs: { 'tags.0': 'a' },
    },
    { ...update, args: { params: { org: 'a' }, body }, refs: { 'params.id': 'a.id' } },
    { ...update, refs: { params: 'a', 'body.name': 'a.name' } },
    { ...update, refs: any },
  ]);
  // @ts-expect-error: nothing gives the sku
  client.batch([a, { service: 'Orders', action: 'place', refs: { tags: 'a' } }]);
  // @ts-expect-error: nothing gives the org
  client.batch([a, { ...update, args: { params: {}, body }, refs: { 'params.id': 'a.id' } }]);
}

export function mistakes() {
  // @ts-expect-error: no such service
  client.batch([{ service: 'Order', action: 'count' }]);
  // @ts-expect-error: an action of another service
  client.batch([{ service: 'Users', action: 'count' }]);
  // @ts-expect-error: no arguments
  client.batch([{ service: 'Orders', action: 'place' }]);
  // @ts-expect-error: a wrong type
  client.batch([{ service: 'Orders', action: 'place', args: { sku: 1 } }]);
  // @ts-expect-error: an unknown argument
  client.batch([{ service: 'Orders', action: 'place', args: { sku: 'a', tag: 'b' } }]);
  // @ts-expect-error: it takes none
  client.batch([{ service: 'Orders', action: 'count', args: { a: 1 } }]);
  // @ts-expect-error: no such key
  client.batch([{ service: 'Orders', action: 'search', params: {} }]);
  // @ts-expect-error: no action
  createJsendClient({ baseUrl: '' }).batch([{ service: 'Any' }]);
}

export async function unchecked<Services, Call extends BatchCall, Calls extends BatchCall[]>(
  calls: BatchCall[],
  generic: { client: JsendClient<Services>; call: Call; calls: Calls },
) {
  const widened = [{ service: 'Any', action: 'thing' }];
  const untyped: JsendClient = client;
  const alsoUntyped: JsendClient = ofClasses;
  expectType<BatchItem[]>()(await client.batch(calls));
  expectType<BatchItem[]>()(await client.batch(widened));
  expectType<BatchItem[]>()(await client.batch([]));
  expectType<BatchItem[]>()(await client.batch([...calls, { service: 'Orders', action: 'count' }]));
  expectType<BatchItem[]>()(await untyped.batch([{ service: 'Any', action: 'thing', args: 1 }]));
  expectType<BatchItem[]>()(await alsoUntyped.batch(calls));
  expectType<BatchItem[]>()(await client.batch([generic.call]));
  expectType<BatchItem[]>()(await client.batch(generic.calls));
  expectType<BatchItem[]>()(await generic.client.batch(calls));
  await client.batch(JSON.parse('[]'));
  await client.batch(widened.map(({ action }) => ({ service: 'Orders', action })));
  await client.batch(['a'].map((sku) => ({ service: 'Orders', action: 'place', args: { sku } })));
  await Promise.all([calls].map((each) => client.batch(each)));
  const passedOn: (calls: readonly BatchCall[]) => Promise<BatchItem[]> = client.batch;
  const parameter: Parameters<typeof client.batch>[0] = calls;
  const result: Awaited<ReturnType<typeof client.batch>> = await passedOn(parameter);
  return result satisfies BatchItem[];
}

export const double: Pick<JsendClient<{ Clock: Clock }>, 'actions' | 'batch'> = {
  actions: { Clock: { after: async () => '' } } satisfies JsendActions<{ Clock: Clock }>,
  batch: async (calls: readonly BatchCall[]): Promise<BatchItem[]> =>
    calls.map(() => ({ status: 'success', data: null })),
};
