import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { documentOf } from '../../../support/documented-app.js';
import { generateTypes, typeErrors, writeScratchFiles } from '../../../support/typescript.js';
import { OrdersController, OrdersService } from './app.js';

jest.setTimeout(180_000);

const refs = (text) => `client.batch([find, { ...place, args: { sku: 'a' }, refs: ${text} }])`;

/** Each wrong use, and what the first two lines of the compiler's message must say. */
const MISTAKES = [
  [`client.get('/order')`, `'"/order"' is not assignable`],
  [`client.get('/orders/1')`, `'"/orders/1"' is not assignable`],
  [`routesOnly.delete('/orders')`, `'"/orders"' is not assignable`],
  [`client.request('PUT', '/orders')`, `'"/orders"' is not assignable`],
  [`client.request('FETCH', '/orders')`, `'"FETCH"' is not assignable`],
  [`client.get('/orders/{id}')`, '/orders/{id} needs params.id'],
  [`client.patch('/orders/{id}', line)`, '/orders/{id} needs params.id'],
  [`client.get('/orders/{id}', {})`, `'params' is missing`],
  [`client.get('/orders/{id}', { params: { key: 1 } })`, `'key' does not exist`],
  [
    `client.get('/orders/{id}', { params: { id: 'a' } })`,
    `'string' is not assignable to type 'number'`,
  ],
  [`client.get('/orders/{id}/lines/{sku}', { params: { id: 1 } })`, `'sku' is missing`],
  [`client.get('/orders', { params: { id: 1 } })`, `'params' does not exist`],
  [`client.get('/orders/search')`, '/orders/search needs a query'],
  [`client.get('/orders', { query: { stat: 'open' } })`, `'stat' does not exist`],
  [`client.get('/orders', { query: { state: 'lost' } })`, `'"lost"' is not assignable`],
  [`client.post('/orders')`, '/orders needs a body'],
  [`client.request('POST', '/orders')`, '/orders needs a body'],
  [`client.request('POST', '/orders', {})`, `'body' is missing`],
  [`client.post('/orders', { sku: 'a' })`, `'count' is missing`],
  [`client.post('/orders', { ...line, size: 1 })`, `'size' does not exist`],
  [`client.post('/orders/refresh', line)`, `parameter of type 'undefined'`],
  [`client.put('/orders/{id}/photo', { file: 'a' }, { params: { id: 1 } })`, 'FormData'],
  [`client.get('/orders/filtered', { query: { filter: {} } })`, `'size' is missing`],
  [
    `client.get('/orders/filtered', { query: { filter: { size: { min: 'a' } } } })`,
    `'string' is not assignable`,
  ],
  [`client.post('/orders/notes', '# Hi')`, '/orders/notes needs a content-type header'],
  [`client.post('/orders', 'text')`, `'string' is not assignable`],
  [`client.get('/orders/{id}', { raw: true })`, `'params' is missing`],
  [`client.get('/orders', { init: { cache: 'never' } })`, `'"never"' is not assignable`],
  [`client.request('HEAD', '/orders/refresh')`, `'"/orders/refresh"' is not assignable`],
  [`client.actions.Orders.ship(undefined, { raw: true })`, `'raw' does not exist`],
  [`client.isFail(null, 'SOLDOUT')`, `'"SOLDOUT"' is not assignable`],
  [`actionsOnly.isFail(null, 'SHIPPED')`, `'"SHIPPED"' is not assignable`],
  [`routesOnly.isFail(null, 'SHOP_CLOSED')`, `'"SHOP_CLOSED"' is not assignable`],
  [`client.batch([{ service: 'Order', action: 'ship' }])`, `'"Order"' is not assignable`],
  [`client.batch([{ service: 'Orders', action: 'shop' }], {})`, `'"shop"' is not assignable`],
  [`client.batch([{ service: 'Orders' }])`, `'action' is missing`],
  [`client.batch([find, { service: 'Orders', action: 'find' }])`, `'args' is missing`],
  [`client.batch([{ ...place, args: { sku: 'a', tag: 'b' } }])`, `'tag' does not exist`],
  [`client.batch([find], { atomc: true })`, `'atomc' does not exist`],
  [refs(`{ sku: 'ordr.coupon' }`), 'No earlier call has the id ordr'],
  [
    `client.batch([{ ...place, refs: { sku: 'order.coupon' } }, find])`,
    'No earlier call has the id order',
  ],
  [`client.batch([{ ...find, refs: { id: 'order.id' } }])`, 'No earlier call has the id order'],
  [refs(`{ sku: 'order.cupon' }`), 'There is no data at order.cupon'],
  [refs(`{ sku: 'order.lines.sku' }`), 'There is no data at order.lines.sku'],
  [refs(`{ 'to.zip': 'order.lines.length' }`), 'There is no data at order.lines.length'],
  [refs(`{ 'to.zap': 'order.id' }`), 'The arguments have no path to.zap'],
  [refs(`{ sku: 'order.id' }`), 'The type of order.id does not fit the argument sku'],
  [refs(`{ sku: 'order.note' }`), 'The type of order.note does not fit the argument sku'],
  [refs(`{ to: 'order' }`), 'The type of order does not fit the argument to'],
  [
    `client.batch([find, { ...place, refs: { sku: 'order.coupon' } }, { ...find, id: 2, refs: { id: 'order.key' } }])`,
    'There is no data at order.key',
  ],
];

const USAGE = readFileSync(join(__dirname, 'usage.types.ts'), 'utf8').replace(
  '../../../support/expect-type.js',
  '../../test/support/expect-type.js',
);

/** The compiler's messages about right uses, and about the wrong ones by their index. */
async function compile(jsend, ...flags) {
  const document = await documentOf({
    jsend,
    controllers: [OrdersController],
    providers: [OrdersService],
  });
  const files = writeScratchFiles('shop-types', {
    'schema.ts': generateTypes(document, ...flags),
    'usage.ts': USAGE,
    'mistakes.ts': [
      ...MISTAKES.map(([code]) => `${code};`),
      `import { actionsOnly, client, find, line, place, routesOnly } from './usage.js';`,
    ].join('\n'),
  });
  const messages = typeErrors(files).split(/^(?=\S)/m);
  return {
    ofRightUses: messages.filter((message) => !message.includes('mistakes.ts(')).join(''),
    ofMistake: (index) => messages.find((message) => message.includes(`mistakes.ts(${index + 1},`)),
  };
}

describe.each([
  ['the default options', [{}]],
  ['alwaysOk and --immutable', [{ alwaysOk: true }, '--immutable']],
])("a client typed by openapi-typescript's output, with %s", (_name, options) => {
  let compiled;
  beforeAll(async () => {
    compiled = await compile(...options);
  });

  it('types routes, fails, items and refs', () => expect(compiled.ofRightUses).toBe(''));

  it.each(MISTAKES.map((mistake, index) => [...mistake, index]))(
    'refuses %s with: %s',
    (_code, expected, index) => {
      const firstLines = compiled.ofMistake(index)?.split('\n', 2).join('\n');
      expect(firstLines).toContain(expected);
      expect(firstLines).not.toMatch(/overload/i);
    },
  );
});
