// Right uses of a client for app.ts. shop.spec.ts compiles this beside the generated schema.ts.
import {
  type ActionsOf,
  type BatchItem,
  createJsendClient,
  fieldErrors,
  type JsendCallOptions,
  type JsendClient,
  type JsendResponse,
} from 'nestjs-jsend/client';
import { expectType } from '../../../support/expect-type.js';
import type { components, paths } from './schema.js';

type Actions = ActionsOf<components['schemas']['JsendActions']>;
type Order = components['schemas']['Order'];
type Stock = components['schemas']['Stock'];

export const client = createJsendClient<Actions, paths>({ baseUrl: '' });
export const routesOnly = createJsendClient<unknown, paths>({ baseUrl: '' });
export const actionsOnly = createJsendClient<Actions>({ baseUrl: '' });
export const line = { sku: 'a', count: 1 };
export const find = { service: 'Orders', action: 'find', args: { id: 1 }, id: 'order' } as const;
export const place = { service: 'Orders', action: 'place' } as const;

export async function routes(
  signal: AbortSignal,
  either: '/orders/{id}/lines/{sku}' | '/orders/{id}',
) {
  const params = { id: 1 };
  expectType<Order>()(await client.get('/orders/{id}', { params, signal, headers: { a: 'b' } }));
  expectType<Order>()(await routesOnly.get('/orders/{id}', { params }));
  expectType<Order>()((await client.get('/orders'))[0]!);
  await client.get('/orders', { query: { state: 'open', ids: [1, 2] as const } });
  await client.get('/orders', { query: { state: null, ids: undefined } });
  await client.get('/orders/search', { query: { text: 'a' } });
  expectType<unknown>()(
    await client.get('/orders/{id}/lines/{sku}', { params: { id: 1, sku: 'a' } }),
  );
  await client.get(either, { params: { id: 1, sku: 'a' } });
  expectType<Order>()(await client.post('/orders', line));
  await client.post('/orders/refresh');
  await client.post('/orders/refresh', undefined, { signal });
  expectType<Order>()(await client.patch('/orders/{id}', line, { params }));
  await client.patch('/orders/{id}', undefined, { params });
  await client.put('/orders/{id}/photo', new FormData(), { params });
  expectType<null>()(await client.delete('/orders/{id}', { params }));
  expectType<JsendResponse<Order>>()(await client.request('POST', '/orders', { body: line }));
  expectType<JsendResponse<Order>>()(await client.request('get', '/orders/{id}', { params }));
  await client.request('GET', '/orders');
}

export async function downloads(raw: boolean, options: JsendCallOptions) {
  const params = { id: 1 };
  expectType<Response>()(await client.get('/orders/export', { raw: true }));
  expectType<Response>()(await client.get('/orders/{id}', { params, raw: true }));
  expectType<Response>()(await client.post('/orders', line, { raw: true }));
  expectType<Response>()(await client.request('GET', '/orders/export', { raw: true }));
  expectType<Order>()(await client.post('/orders', line, { raw: false }));
  expectType<Order>()(await client.post('/orders', line, options));
  expectType<Order | Response>()(await client.post('/orders', line, { raw }));
  expectType<JsendResponse<null>>()(await client.request('HEAD', '/orders/{id}', { params }));
}

export async function queriesAndText() {
  const init = { cache: 'no-store', credentials: 'include' } as const;
  await client.get('/orders/filtered', { query: { filter: { size: { min: 2 } } }, init });
  await client.get('/orders/filtered', {
    query: { filter: { size: { min: null }, tags: ['a'] }, extra: { any: { thing: 1 } } },
  });
  const headers = { 'content-type': 'text/markdown' };
  await client.post('/orders/notes', '# Hi', { headers });
  await client.post('/orders/notes', new Blob(['# Hi'], { type: 'text/markdown' }));
  await client.request('POST', '/orders/notes', { body: '# Hi', headers });
  await client.actions.Orders.ship(undefined, { init });
  await client.batch([find], { init });
}

export async function argumentsOfTypeAny(text: string) {
  const parsed = JSON.parse(text);
  expectType<Order>()(await client.post('/orders', parsed));
  expectType<Order>()(await client.patch('/orders/{id}', parsed, parsed));
  expectType<Order>()(await client.get('/orders/{id}', parsed));
  expectType<JsendResponse<Order>>()(await client.request('POST', '/orders', parsed));
  await client.get('/orders/search', parsed);
  await client.get('/orders/{id}', { params: parsed });
  expectType<Order>()(await client.post('/orders', line, parsed as Record<string, typeof parsed>));
  await client.post('/orders/notes', parsed);
  await client.actions.Orders.find(parsed, parsed);
  await client.batch([{ ...place, args: parsed }], parsed);
}

export async function withoutPaths(path: string) {
  const wider: JsendClient<Actions> = client;
  const widest: JsendClient = client;
  expectType<unknown>()(await wider.get(path));
  expectType<string>()(await widest.post<Date>('/any/{id}', 1, { params: { id: 'a' } }));
}

export function fails(
  error: unknown,
  untyped: JsendClient,
  ofClasses: JsendClient<{ A: { b(): 1 } }>,
) {
  if (client.isFail(error, 'SOLD_OUT')) {
    expectType<Stock>()(error.data);
    expectType<'SOLD_OUT'>()(error.code);
  }
  if (client.isFail(error, 'SHIPPED')) expectType<string>()(error.data);
  if (client.isFail(error, 'SHOP_CLOSED')) expectType<unknown>()(error.data);
  if (client.isFail(error, 4020)) expectType<number>()(error.data);
  if (routesOnly.isFail(error, 'SHIPPED')) expectType<string>()(error.data);
  if (actionsOnly.isFail(error, 'SOLD_OUT')) expectType<Stock>()(error.data);
  if (untyped.isFail(error, 'ANY')) expectType<unknown>()(error.data);
  if (ofClasses.isFail(error, 404)) expectType<unknown>()(error.data);
  expectType<Record<string, string[]> | undefined>()(fieldErrors(error));
}

export async function items(anyCode: string) {
  const [placed, shipped] = await client.batch([
    { ...place, args: { sku: 'a' } },
    { service: 'Orders', action: 'ship' },
  ]);
  placed satisfies BatchItem<Order>;
  if (placed.status === 'success') expectType<Order>()(placed.data);
  if (placed.status === 'error') expectType<string>()(placed.message);
  if (placed.status === 'fail') {
    expectType<unknown>()(placed.data);
    expectType<number | undefined>()(placed.statusCode);
    if (placed.code === 'SOLD_OUT') expectType<Stock>()(placed.data);
    if (placed.code === 'SHOP_CLOSED') expectType<unknown>()(placed.data);
    if (placed.code === 'UNDECLARED') expectType<unknown>()(placed.data);
    if (placed.code === 'call_skipped_error') expectType<unknown>()(placed.data);
    if (placed.code === 401) expectType<unknown>()(placed.data);
    if (placed.code === anyCode) expectType<unknown>()(placed.data);
    switch (placed.code) {
      case 'SOLD_OUT':
        expectType<Stock>()(placed.data);
        break;
      default:
        expectType<unknown>()(placed.data);
    }
  }
  if (shipped.status === 'fail' && shipped.code === 4020) expectType<number>()(shipped.data);
}

export function refs(text: string, index: number, any: Record<string, string>, skus: string[]) {
  client.batch([
    find,
    { service: 'Orders', action: 'ship', id: 7 },
    { service: 'Orders', action: 'find', refs: { id: 'order.id' }, id: 'again' },
    {
      ...place,
      refs: { sku: 'again.lines.0.sku', 'to.zip': 'order.id', 'tags.0': 'order.coupon' },
    },
    { ...place, refs: { sku: 'order.extra.any.thing', to: 'order.extra' } },
    { ...place, refs: { sku: '7', to: '7.any.thing' } },
    { ...place, refs: { sku: `order.lines.${index}.sku`, to: text, tags: `order.${text}` } },
    { ...place, refs: any },
    { ...place, args: { sku: 'a' }, refs: undefined },
  ]);
  client.batch([
    { ...find, id: text },
    { ...place, refs: { sku: 'any.thing' } },
  ]);
  const each = skus.map(
    (sku) => ({ ...place, args: { sku }, refs: { 'to.zip': 'order.id' } }) as const,
  );
  client.batch([find, ...each, { ...place, refs: { sku: 'order.coupon' } }]);
  const numbered = skus.map((_sku, n) => ({ ...find, id: `order${n}` }) as const);
  client.batch([...numbered, { ...place, refs: { sku: 'order0.coupon' } }]);
}
