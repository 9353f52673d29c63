import { type ActionsOf, createJsendClient } from 'nestjs-jsend/client';
import type { components, paths } from './generated/shop.ts';

const client = createJsendClient<ActionsOf<components['schemas']['JsendActions']>>({
  baseUrl: '',
  headers: { authorization: 'Bearer clerk' },
});
const { Orders, Desk } = client.actions;

export async function run() {
  const order = await Orders.get({ id: 1 });
  const placedAt: string = order.placedAt;
  const available: number | undefined = await Orders.place({ sku: 'tea', quantity: 9 }).then(
    () => undefined,
    (error: unknown) =>
      Orders.place.isFail(error, 'OUT_OF_STOCK') ? error.data.available : undefined,
  );
  const counts: number[] = await Promise.all([
    Orders.count(),
    Orders.count({ sku: null, since: null, range: null, ids: [null], by: { id: 1 } }),
  ]);
  const rating: { stars: number; at: string } = await Orders.rate({ stars: 5 });
  return {
    rating,
    customer: order.customer,
    isDate: !Number.isNaN(Date.parse(placedAt)),
    available,
    counts,
    sku: (await Orders.place({ sku: 'jam' })).sku,
    report: await Orders.report({ from: '2024-01-01T00:00:00Z', skus: 'a,b' }),
    note: (await Desk.annotate({ params: { id: 1 }, body: { note: 'Hot' } })).note,
  };
}

type Conflict = paths['/orders']['post']['responses'][409]['content']['application/json'];

export const availableBy = (body: Conflict): number =>
  body.code === 'OUT_OF_STOCK' ? body.data.available : 0;

export async function wrongCalls(error: unknown) {
  // @ts-expect-error The action is named "get".
  Orders.findOne;
  // @ts-expect-error It is excluded from the document.
  Orders.purge;
  // @ts-expect-error This route is no action.
  Desk.list;
  // @ts-expect-error It needs arguments.
  Orders.get();
  // @ts-expect-error The id is a number.
  Orders.get({ id: 'one' });
  // @ts-expect-error It takes none.
  Orders.list({ id: 1 });
  // @ts-expect-error The list is what the transform makes of the text.
  Orders.report({ from: '2024-01-01T00:00:00Z', skus: ['a'] });
  // @ts-expect-error The class's schema has a number.
  Orders.rate({ stars: '5' });
  // @ts-expect-error The path needs its id.
  Desk.annotate({ body: { note: '' } });
  // @ts-expect-error The serializer leaves it out.
  (await Orders.get({ id: 1 })).customer.passwordHash;
  // @ts-expect-error Another action declares this code.
  Orders.get.isFail(error, 'OUT_OF_STOCK');
}
