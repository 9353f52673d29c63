import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compile } from '../../support/compile.mjs';
import { root } from '../../support/workspace.mjs';

const { actionSchema, jsonSchemaOf, schemaErrors, validateDocument } = createRequire(
  import.meta.url,
)(compile(join(root, 'test/support/openapi.ts'), join(root, 'build/test')));

const ROUTES = [
  [200, 'get', '/orders'],
  [201, 'post', '/orders', { sku: 'tea' }],
  [409, 'post', '/orders', { sku: 'tea', quantity: 9 }],
  [422, 'post', '/orders', {}],
  [200, 'patch', '/orders/1', { note: 'Hot' }],
  [404, 'patch', '/orders/2', { note: 'Hot' }],
];

// A request that must fail has its expected code beside it.
const CALLS = [
  ['Orders.list'],
  ['Orders.get', { id: 1 }],
  ['Orders.get', { id: 2 }, 404],
  ['Orders.place', { sku: 'tea' }],
  ['Orders.place', { sku: 'tea', quantity: 9 }, 'OUT_OF_STOCK'],
  ['Orders.count'],
  ['Orders.count', { sku: null, since: null, range: null, ids: null, by: null }],
  ['Orders.report', { from: '2024-01-01T00:00:00Z', skus: 'a,b', note: null }],
  ['Orders.rate', { stars: 5 }],
  ['Desk.annotate', { params: { id: 1 }, query: { channel: 'mail' }, body: { note: 'Hot' } }],
  ['Desk.annotate', { params: { id: 2 }, body: { note: 'Hot' } }, 404],
];

const REFUSED_CALLS = [
  ['Orders.get'],
  ['Orders.place', { sku: 7 }],
  ['Orders.count', { range: {} }],
  ['Orders.report', { from: 'soon', skus: '' }],
  ['Orders.rate', { stars: 'five' }],
  ['Desk.annotate', { body: { note: 'Hot' } }],
];

function toCall([name, args]) {
  const [service, action] = name.split('.');
  return { service, action, ...(args && { args }) };
}

/** Sends requests to the shop, and holds each answer to what `document` says of it. */
export async function checkAnswers(url, document) {
  const send = (method, path, body, accept = 'application/json') =>
    fetch(url + path, {
      method: method.toUpperCase(),
      headers: { authorization: 'Bearer clerk', 'content-type': 'application/json', accept },
      body: body && JSON.stringify(body),
    });
  const fits = (schema, value) =>
    assert.deepEqual(
      schemaErrors(document, schema, value),
      [],
      `${JSON.stringify(value)} does not fit.`,
    );
  const misfits = (schema, value) =>
    assert.notDeepEqual(
      schemaErrors(document, schema, value),
      [],
      `${JSON.stringify(value)} fits.`,
    );
  await validateDocument(document);

  for (const [status, method, path, sent] of ROUTES) {
    const response = await send(method, path, sent);
    const body = await response.json();
    const schema = jsonSchemaOf(
      document.paths[path.replace(/\d+/, '{id}')][method].responses[status],
    );
    assert.equal(response.status, status);
    fits(schema, body);
    // The schemas must also refuse data of the wrong type.
    if (status < 400 || status === 409) misfits(schema, { ...body, data: true });
  }

  const { requestBody, responses } = document.paths['/batch'].post;
  const calls = [...CALLS, ...REFUSED_CALLS].map(toCall);
  const answer = await (await send('post', '/batch', calls)).json();
  fits(jsonSchemaOf(responses[200]), answer);
  for (const [index, [name, , code]] of CALLS.entries()) {
    const item = answer.data[index];
    const { data, fails } = actionSchema(document, name).properties;
    assert.deepEqual([name, item.status, item.code], [name, code ? 'fail' : 'success', code]);
    fits(jsonSchemaOf(requestBody), [calls[index]]);
    if (code) assert.ok(fails.required.includes(String(code)), `${name} lacks ${code}.`);
    const schema = code ? fails.properties[code] : data;
    fits(schema, item.data);
    if (code !== 404) misfits(schema, true);
  }
  for (let index = CALLS.length; index < calls.length; index++) {
    assert.equal(answer.data[index].code, 'parameter_validation_error');
    misfits(jsonSchemaOf(requestBody), [calls[index]]);
  }

  const streamed = await send('post', '/batch', calls, 'application/jsonl');
  const [type] = streamed.headers.get('content-type').split(';');
  const lines = (await streamed.text()).trimEnd().split('\n');
  assert.deepEqual([type, lines.length], ['application/jsonl', calls.length]);
  for (const line of lines) fits(responses[200].content[type].schema, JSON.parse(line));
}
