import { Action, ActionService } from 'nestjs-jsend';
import * as v from 'valibot';
import { z } from 'zod';
import { call } from '../support/app.js';
import { jsonSchemaOf, schemaErrors, validateDocument } from '../support/openapi.js';
import { Cat, documents } from './with-jsend.fixtures.js';

describe.each(['3.0.0', '3.1.0'])('the batch route in OpenAPI %s', (version) => {
  const Node = z.object({
    name: z.string(),
    get children() {
      return z.array(Node).optional();
    },
  });
  const typeDefs = {
    Chain: {
      type: 'Object',
      fields: { at: { type: 'Date' }, next: { type: 'Alias', alias: 'Chain', nullable: true } },
    },
  };
  const either = {
    type: 'Union',
    variants: { n: { type: 'Number' }, list: { type: 'Array', element: { type: 'Boolean' } } },
  };
  @ActionService('S')
  class Service {
    @Action() none() {}
    @Action() dto(cat: Cat) {
      return cat;
    }
    @Action({
      args: { chain: { type: 'Alias', alias: 'Chain' }, either: { ...either, nullable: true } },
    })
    types() {}
    @Action({ schema: Node }) zod() {}
    @Action({ schema: z.object({ at: z.date() }) }) indescribable() {}
    @Action({ schema: v.object({}) }) valibot() {}
  }
  let made;
  beforeAll(async () => {
    made = await documents(
      { jsend: { batch: { typeDefs } }, providers: [Service] },
      { openapi: version },
    );
  });
  const fits = (one) =>
    schemaErrors(made.after, jsonSchemaOf(made.after.paths['/batch'].post.requestBody), [one])
      .length === 0;

  it('is valid, and stays the same the second time', async () => {
    await validateDocument(made.after);
    expect(made.twice).toEqual(made.after);
  });

  it.each([
    [call('S.none'), true],
    [call('S.nope'), false],
    [call('S.dto', { name: 'Tom' }), true],
    [call('S.dto', { name: 1 }), false],
    [call('S.dto', {}, { refs: { name: 'a.name' } }), true],
    [
      call('S.types', {
        chain: { at: 0, next: { at: '2024-01-01', next: null } },
        either: { list: [true] },
      }),
      true,
    ],
    [call('S.types', { chain: { at: 0, next: {} } }), false],
    [call('S.types', { chain: { at: 0 }, either: { n: 1, list: [] } }), false],
    [call('S.zod', { name: 'a', children: [{ name: 'b' }] }), true],
    [call('S.zod', { name: 'a', children: [{}] }), false],
    [call('S.indescribable', 1), true],
    [call('S.valibot', {}), true],
  ])('says of %j: %s', (one, expected) =>
    expect(fits(JSON.parse(JSON.stringify(one)))).toBe(expected),
  );
});
