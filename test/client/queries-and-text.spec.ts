import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import fc from 'fast-check';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, useApp } from '../support/app.js';
import { rejection } from '../support/client.js';

@Controller()
class Routes {
  @Get('query') query(@Query() query) {
    return { ...query };
  }
  @Post('body') body(@Body() body) {
    return body;
  }
}

describe.each(adapters)('objects in a query, on %s', (adapter) => {
  // Express 4 would put the keys together again, and hide how they were sent.
  const setup = (nest) => adapter === 'express' && nest.set('query parser', 'simple');
  const app = useApp(adapter, { controllers: [Routes], setup });
  const send = (query) => createJsendClient({ baseUrl: app.url }).get('/query', { query });
  class Range {
    min = 2;
  }

  it.each([
    [{ filter: { size: new Range(), no: null } }, { 'filter[size][min]': '2' }],
    [
      { a: { tags: ['x', 'y'], at: new Date(0) } },
      { 'a[tags]': ['x', 'y'], 'a[at]': '1970-01-01T00:00:00.000Z' },
    ],
    [{ sort: [{ by: 'a' }, { by: 'b' }] }, { 'sort[0][by]': 'a', 'sort[1][by]': 'b' }],
    [{ a: Object.assign(Object.create(null), { b: false }), c: {} }, { 'a[b]': 'false' }],
    [{ a: { toString: 'x' } }, { 'a[toString]': 'x' }],
    [{ next: new URL('http://127.0.0.1/a') }, { next: 'http://127.0.0.1/a' }],
  ])('sends case %#', async (query, expected) => {
    expect(await send(query)).toEqual(expected);
  });

  it('refuses an object whose content would be lost', async () => {
    expect((await rejection(send({ a: { ids: new Set([1]) } }))).message).toMatch(
      'This Set cannot be sent.',
    );
  });
});

describe('a server with the extended query parser and a text parser', () => {
  const app = useApp('express', {
    controllers: [Routes],
    setup(own) {
      own.set('query parser', 'extended');
      own.useBodyParser('text', { type: ['text/*', 'application/x-ndjson'] });
      own.useBodyParser('json', { type: ['json', '+json'], strict: false });
    },
  });

  it('reads any nested object back', async () => {
    const client = createJsendClient({ baseUrl: app.url });
    const objectOf = (value) =>
      fc.dictionary(fc.constantFrom('a', 'b c', 'é&='), value, {
        minKeys: 1,
        noNullPrototype: true,
      });
    const text = fc.string({ unit: fc.constantFrom(...'a &=+%#?[],€') });
    const leaf = fc.oneof(text, fc.array(text, { minLength: 2, maxLength: 3 }));
    const member = fc.oneof(
      leaf,
      objectOf(leaf),
      fc.array(objectOf(text), { minLength: 1, maxLength: 3 }),
    );
    await fc.assert(
      fc.asyncProperty(objectOf(member), async (filter) => {
        expect(await client.get('/query', { query: { filter } })).toEqual({ filter });
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  it.each([
    'text/markdown',
    'text/plain; charset=utf-8',
    'application/x-ndjson',
    'Application/JSON; charset=utf-8',
    'application/merge-patch+json',
    undefined,
  ])('gets a string unchanged, with the content type %s', async (type) => {
    const text = '# "Hi"\n€';
    const options = { headers: type ? { 'Content-Type': type } : {} };
    const client = createJsendClient({ baseUrl: app.url });
    expect(await client.post('/body', text, options)).toBe(text);
    expect(await createJsendClient({ baseUrl: app.url, ...options }).post('/body', text)).toBe(
      text,
    );
  });
});
