import { Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import { Action, ActionService } from 'nestjs-jsend';
import { isJsend } from 'nestjs-jsend/client';
import * as v from 'valibot';
import { z } from 'zod';
import { adapters, useApp } from '../support/app.js';
import { sleep } from '../support/async.js';

class Dto {
  @IsOptional() @IsString() a: string;
  @IsOptional() @ValidateNested() @Type(() => Dto) b: object;
}

// None of these throws, so an error item is a fault of the dispatcher.
@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
  @Action({ unchecked: true }) async slow(args) {
    await sleep(JSON.stringify(args ?? 0).length % 3);
    return args;
  }
  @Action() dto(args: Dto) {
    return args;
  }
  @Action({
    args: {
      a: { type: 'Date', nullable: true },
      b: { type: 'Array', element: { type: 'Number' }, nullable: true },
    },
  })
  types(args) {
    return args;
  }
  @Action({ schema: z.record(z.string(), z.string()) }) zod(args) {
    return args;
  }
  @Action({ schema: v.object({ a: v.optional(v.number()) }) }) valibot(args) {
    return args;
  }
}

const key = fc.constantFrom(
  'a',
  'b',
  '0',
  '1',
  '',
  'length',
  'then',
  'toJSON',
  'toString',
  'constructor',
  'prototype',
  '__proto__',
  'status',
  'jsendReply',
);
const { value: json } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.jsonValue({ maxDepth: 0 }),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3 }),
  ),
}));
const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 9 }, { arbitrary: json, weight: 1 });
const action = fc.constantFrom('echo', 'slow', 'dto', 'types', 'zod', 'valibot');
const path = fc.array(key, { minLength: 1, maxLength: 3 }).map((keys) => keys.join('.'));
const refs = fc.dictionary(
  path,
  fc.oneof(
    fc.constantFrom('0', '1'),
    path.map((rest) => `0.${rest}`),
  ),
  { maxKeys: 2 },
);
const call = fc.record(
  { service: mostly(fc.constant('S')), action: mostly(action), args: json, refs: mostly(refs) },
  { requiredKeys: ['service', 'action'] },
);
const withIds = (calls) => calls.map((it, id) => (it?.service ? { ...it, id } : it));
const calls = fc.array(mostly(call), { maxLength: 6 }).map(withIds);
const body = mostly(
  fc.oneof(
    calls,
    fc.record(
      { requests: calls, parallel: mostly(fc.boolean()), stopOnFailure: fc.boolean() },
      { requiredKeys: ['requests'] },
    ),
  ),
);

describe.each(adapters)('any batch on %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service] });

  it('gets valid JSend, no error of ours, and one item for each call in order', async () => {
    const seen = new Set();
    const property = fc.asyncProperty(body, async (sent) => {
      const response = await app.http.post('/batch').type('json').send(JSON.stringify(sent));
      expect(isJsend(response.body)).toBe(true);
      expect([response.status, response.body.status].join()).toMatch(/^(200,success|400,fail)$/);
      if (response.status === 400) return;
      const items = response.body.data;
      expect(items.map(({ id }) => id)).toEqual((sent.requests ?? sent).map((it) => it?.id));
      expect(items.filter((item) => !isJsend(item) || item.status === 'error')).toEqual([]);
      for (const { code = 'success' } of items) seen.add(code);
    });
    await fc.assert(property, { seed: 20261220, numRuns: 500 });
    expect([...seen]).toEqual(
      expect.arrayContaining([
        'success',
        'parameter_validation_error',
        'invalid_reference_error',
        'call_skipped_error',
      ]),
    );
    expect(Object.keys(Object.prototype)).toEqual([]);
  });

  it('of independent calls gives the same answer in order and in parallel', () => {
    const independent = fc.array(fc.record({ service: fc.constant('S'), action, args: json }), {
      maxLength: 15,
    });
    const property = fc.asyncProperty(independent, async (requests) => {
      const send = async (parallel) =>
        (await app.http.post('/batch').send({ requests, parallel })).text;
      expect(await send(true)).toBe(await send(false));
    });
    return fc.assert(property, { seed: 20261220, numRuns: 60 });
  });
});
