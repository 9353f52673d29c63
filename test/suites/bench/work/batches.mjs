// Batches of sums for the module, a hand-written loop and the peers, and their answers.
import { bearer, pairs, success, sums, times } from './inputs.mjs';

function batch(name, { length = 50, toArgs = (pair) => pair, path = '/batch', headers } = {}) {
  const [service, action] = name.split('.');
  const body = pairs(length).map((pair) => ({ service, action, args: toArgs(pair) }));
  return {
    request: { path, headers, body },
    expected: success(sums(length).map(success)),
    units: length,
  };
}

const readLines = (body) =>
  body
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

const streamed = (name) => ({
  ...batch(name, { headers: { accept: 'application/jsonl' } }),
  read: readLines,
  expected: sums(50).map((sum, index) => ({ ...success(sum), index })),
});

const list = (length) => ({
  ...batch('Math.sum', { length: 1, toArgs: () => ({ pairs: pairs(length) }) }),
  expected: success([success(sums(length).reduce((total, sum) => total + sum))]),
  units: length,
});

/** Shows that a check which is timed does refuse. */
const refusedWith = (statusCode, { request }) => ({
  request,
  read: (body) => JSON.parse(body).data.map((item) => item.statusCode),
  expected: request.body.map(() => statusCode),
  isOnlyChecked: true,
});

const badPair = { a: 1, b: 'two' };
const badArguments = (name, args = badPair) =>
  refusedWith(412, batch(name, { length: 1, toArgs: () => args }));

export const actions = {
  sync: batch('Math.add'),
  async: batch('Math.addLater'),
  dto: batch('Math.addDto'),
  zod: batch('Math.addZod'),
  jwt: {
    ...batch('Account.add', { headers: bearer() }),
    expected: success(sums(50).map((sum) => success({ sum, by: 'Ada' }))),
  },
  'streamed-sync': streamed('Math.add'),
  'streamed-async': streamed('Math.addLater'),
  route: batch('Sums.add', { toArgs: (body) => ({ body }) }),
  'route-param': batch('Sums.addTo', { toArgs: ({ a, b }) => ({ params: { a }, body: { b } }) }),
  'calls-100': batch('Math.addLater', { length: 100 }),
  'calls-1000': batch('Math.addLater', { length: 1000 }),
  'elements-400': list(400),
  'elements-4000': list(4000),
  'bad-sync': badArguments('Math.add'),
  'bad-async': badArguments('Math.addLater'),
  'bad-dto': badArguments('Math.addDto'),
  'bad-zod': badArguments('Math.addZod'),
  'bad-route': badArguments('Sums.add', { body: badPair }),
  'forged-jwt': refusedWith(401, batch('Account.add', { headers: bearer('another secret') })),
};

export const inlineBatches = {
  sync: batch('Math.add', { path: '/inline/add' }),
  async: batch('Math.addLater', { path: '/inline/add-later' }),
};

const peerBatch = (request, toItem, status) => ({
  zod: { request, status, expected: sums(50).map(toItem), units: 50 },
});

export const trpcBatches = peerBatch(
  { path: `/trpc/${times(50, () => 'add')}?batch=1`, body: { ...pairs(50) } },
  (data) => ({ result: { data } }),
);

export const orpcBatches = peerBatch(
  {
    path: '/rpc/add/__batch__',
    headers: { 'x-orpc-batch': 'buffered' },
    body: pairs(50).map((json) => ({ url: 'http://127.0.0.1/rpc/add', body: { json } })),
  },
  (json, index) => ({ index, status: 200, body: { json } }),
  207,
);

export const jaysonBatches = peerBatch(
  {
    path: '/rpc',
    body: pairs(50).map((params, id) => ({ jsonrpc: '2.0', method: 'add', params, id })),
  },
  (result, id) => ({ jsonrpc: '2.0', id, result }),
);
