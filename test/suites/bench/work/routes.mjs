// Requests to ordinary routes, and the answers that they must get.
import { bearer, order, OTHER_DTOS, success, times } from './inputs.mjs';

const placeOrder = (lines) => ({
  request: { path: '/orders', body: order(lines) },
  status: 201,
  expected: success({ reference: 'A-1001', total: lines * 19 }),
  units: lines,
});

const badOrder = order(5);
badOrder.customerId = 'me';
badOrder.lines[2].quantity = 0;

const addAsUser = (headers) => ({ path: '/account/add', headers, body: { a: 1, b: 200 } });

const ofEveryApp = {
  get: {
    request: { path: '/post' },
    expected: success({ id: 1, title: 'Hello', tags: ['a', 'b'] }),
  },
  order: { ...placeOrder(5), units: 1 },
  'jwt-request': {
    request: addAsUser(bearer()),
    status: 201,
    expected: success({ sum: 201, by: 'Ada' }),
  },
  'forged-jwt-request': {
    request: addAsUser(bearer('another secret')),
    status: 401,
    read: (body) => JSON.parse(body).message,
    expected: 'Unauthorized',
    isOnlyChecked: true,
  },
  'order-with-extra-key': {
    request: { path: '/orders/echo', body: { ...order(5), isPaid: true } },
    status: 201,
    expected: success({ order: order(5), isInstance: true }),
    isOnlyChecked: true,
  },
};

export const plainRoutesWithModule = {
  ...ofEveryApp,
  thrown: {
    request: { path: '/locked' },
    status: 412,
    expected: { status: 'fail', code: 412, message: 'Locked', data: 'Locked' },
  },
  refused: {
    request: { path: '/orders', body: badOrder },
    status: 412,
    expected: {
      status: 'fail',
      code: 412,
      message: 'Validation failed',
      data: {
        customerId: ['customerId must be an integer number'],
        'lines.2.quantity': ['quantity must not be less than 1'],
      },
    },
  },
  'lines-50': placeOrder(50),
  'lines-500': placeOrder(500),
};

export const routesWithModule = {
  ...plainRoutesWithModule,
  'route-request': {
    request: { path: '/sums', body: { a: 1, b: 200 } },
    status: 201,
    expected: success(201),
  },
  'route-param-request': {
    request: { path: '/sums/1', body: { b: 200 } },
    status: 201,
    expected: success(201),
  },
};

export const routesWithoutModule = {
  ...ofEveryApp,
  thrown: {
    request: { path: '/locked' },
    status: 412,
    expected: { statusCode: 412, message: 'Locked' },
  },
  refused: {
    request: { path: '/orders', body: badOrder },
    status: 400,
    expected: {
      statusCode: 400,
      error: 'Bad Request',
      message: ['customerId must be an integer number', 'lines.2.quantity must not be less than 1'],
    },
  },
};

const fieldsOfFactory = {
  errors: {
    customerId: 'customerId must be an integer number',
    lines: { 2: { quantity: 'quantity must not be less than 1' } },
  },
};

/** The work that differs in one app. */
export const routesOf = {
  lists: {
    list: {
      request: { path: '/lines', body: order(20).lines },
      status: 201,
      expected: success({ total: 20 * 19, areInstances: true }),
    },
  },
  factoryWithModule: {
    refused: {
      ...routesWithModule.refused,
      status: 422,
      read: (body) => JSON.parse(body).data,
      expected: fieldsOfFactory,
    },
  },
  factoryWithoutModule: {
    refused: { ...routesWithModule.refused, status: 422, expected: fieldsOfFactory },
  },
  filtered: { thrown: routesWithModule.thrown },
  unvalidated: {
    refused: {
      ...placeOrder(5),
      request: { path: '/orders', body: badOrder },
      expected: success({ reference: 'A-1001', total: 76 }),
      units: 1,
    },
    'order-with-extra-key': {
      ...ofEveryApp['order-with-extra-key'],
      expected: success({ order: { ...order(5), isPaid: true }, isInstance: false }),
    },
    'route-param-request': {
      ...routesWithModule['route-param-request'],
      expected: success('1200'),
    },
  },
};

/** One request for each of the other DTO classes. */
export const otherResources = times(OTHER_DTOS, (index) => {
  const body = { [`name${index}`]: 'Lamp', [`count${index}`]: 3, [`isActive${index}`]: true };
  return { request: { path: `/resources/${index}`, body }, status: 201, expected: success(body) };
});
