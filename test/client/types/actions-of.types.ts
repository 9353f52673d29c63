import { MutationObserver, QueryClient } from '@tanstack/query-core';
import {
  type ActionsOf,
  createJsendClient,
  JsendFailError,
  type JsendSuccess,
} from 'nestjs-jsend/client';
import { expectType } from '../../support/expect-type.js';

type None = Record<string, never>;
export type Order = { id: number; at: string; note?: string | null };

/** As openapi-typescript writes `components['schemas']['JsendActions']`. */
export interface Schema {
  Orders: {
    place: {
      args: { sku: string; tags?: string[] };
      data: Order;
      fails: { SOLD_OUT: { left: number }; 404: string; '409': boolean };
    };
    search: { args?: { text?: string }; data: Order[]; fails: None };
    count: { data: number; fails: None };
    ping: { data: unknown; fails: None };
  };
  Users: {
    update: {
      args: {
        params: { id: number; org: string };
        query?: { dry?: boolean };
        body: { name: string };
      };
      data: { name: string };
      fails: None;
    };
  };
}

const client = createJsendClient<ActionsOf<Schema>>({
  baseUrl: '',
  retry: async (error, attempt) =>
    attempt < 3 && error.name === 'JsendFailError' && error.headers.has('retry-after'),
});
const { Orders, Users } = client.actions;

export async function results() {
  expectType<Order>()(
    await Orders.place({ sku: 'a', tags: ['b'] as const }, { headers: { a: 'b' } }),
  );
  expectType<Order[]>()(await Orders.search());
  expectType<Order[]>()(await Orders.search({ text: 'a' }));
  expectType<number>()(await Orders.count(undefined, new AbortController()));
  expectType<unknown>()(await Orders.ping());
  await Users.update({ params: { id: 1, org: 'a' }, body: { name: 'Ada' } });

  const { envelope, headers } = await client.request<{ at: Date }>('PUT', '/', { body: {} });
  expectType<Headers>()(headers);
  if (envelope.status === 'success') expectType<JsendSuccess<{ at: string }>>()(envelope);
}

export function mistakes() {
  // @ts-expect-error: no such action
  Orders.cancel;
  // @ts-expect-error: it needs arguments
  Orders.place();
  // @ts-expect-error: an unknown argument
  Orders.search({ txt: 'a' });
  // @ts-expect-error: it takes none
  Orders.count({});
  // @ts-expect-error: no such option
  Orders.count(undefined, { header: {} });
  // @ts-expect-error: no body
  Users.update({ params: { id: 1, org: 'a' } });
}

export function fails(error: unknown) {
  if (Orders.place.isFail(error, 'SOLD_OUT')) {
    expectType<{ left: number }>()(error.data);
    expectType<'SOLD_OUT'>()(error.code);
  }
  if (Orders.place.isFail(error, 404)) expectType<string>()(error.data);
  if (Orders.place.isFail(error, '404')) expectType<string>()(error.data);
  if (Orders.place.isFail(error, 409)) expectType<boolean>()(error.data);
  // @ts-expect-error: not declared
  Orders.place.isFail(error, 'SOLDOUT');
  // @ts-expect-error: it declares none
  Orders.count.isFail(error, 'SOLD_OUT');
}

export function failsOfAKnownClass(error: JsendFailError) {
  if (Orders.place.isFail(error, 'SOLD_OUT')) expectType<{ left: number }>()(error.data);
  else expectType<JsendFailError>()(error);
}

export async function tanStackQuery(queries: QueryClient) {
  const place = new MutationObserver(queries, { mutationFn: client.actions.Orders.place });
  expectType<Order>()(await place.mutate({ sku: 'a' }));
  // @ts-expect-error: a wrong type
  await place.mutate({ sku: 1 });
  expectType<number>()(await new MutationObserver(queries, { mutationFn: Orders.count }).mutate());

  const { Math } = createJsendClient<{ Math: { half(args: { n: number }): number } }>({
    baseUrl: '',
  }).actions;
  expectType<number>()(
    await new MutationObserver(queries, { mutationFn: Math.half }).mutate({ n: 1 }),
  );

  // @ts-expect-error: the query's context is not the action's arguments
  await queries.fetchQuery({ queryKey: [], queryFn: Orders.search });
}
