import { OrdersService } from './generated/codegen/index.ts';

export async function skus(): Promise<string[]> {
  const orders = await OrdersService.ordersControllerList();
  const placed = await OrdersService.ordersControllerPlace({ sku: 'tea' });
  // @ts-expect-error An order has no such field.
  orders.data[0].skew;
  // @ts-expect-error Nor has the order of a 201.
  placed.data.skew;
  return [orders.data[0].sku, placed.data.sku];
}
