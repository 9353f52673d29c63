import { UsePipes, ValidationPipe } from '@nestjs/common';
import { Transform } from 'class-transformer';
import { IsNumber, IsOptional } from 'class-validator';
import { Action, ActionService, JsendValidationPipe, TypeCheck } from 'nestjs-jsend';
import * as v from 'valibot';
import { z } from 'zod';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';

class NumberDto {
  @IsNumber({}, { message: 'must be a number' }) a: number;
}
class OptionalDto {
  @IsOptional() a: unknown;
}
class CountingDto {
  @Transform(({ value }) => value + 1) @IsNumber() passes: number;
}

const number = { type: 'Number' };
const positive = ({ a }) => {
  TypeCheck.validate({ guard: a > 0, message: 'a must be positive' });
};
const typeDefs = {
  Tree: { type: 'Object', fields: { child: { type: 'Alias', alias: 'Tree', nullable: true } } },
};

@ActionService('S')
class Service {
  @Action({ validator: positive }) dto(args: NumberDto) {
    return args;
  }
  @Action({ args: { a: number }, validator: positive }) types(args) {
    return args;
  }
  @Action({ schema: z.object({ a: z.number('must be a number') }), validator: positive }) zod(
    args,
  ) {
    return args;
  }
  @Action({ schema: v.objectAsync({ a: v.number('must be a number') }), validator: positive })
  valibot(args) {
    return args;
  }
  @Action({ schema: z.undefined() }) none(args) {
    return args === undefined;
  }
  @Action() optional(args: OptionalDto) {
    return args instanceof OptionalDto;
  }
  @Action() counting(args: CountingDto) {
    return args;
  }
  @Action({ args: { at: { type: 'Date' } } }) date({ at }) {
    return at.getTime();
  }
  @Action({ args: typeDefs.Tree.fields }) tree() {
    return 'ok';
  }
  @Action({ unchecked: true }) unchecked(args) {
    return args;
  }
  @Action({ args: { a: number } })
  @UsePipes({ transform: ({ a }, { type }) => [a * 2, type] })
  piped(args) {
    return args;
  }
}

const refusal = (data, rest) => ({
  status: 'fail',
  code: 'parameter_validation_error',
  statusCode: 412,
  message: 'Validation failed',
  data,
  ...rest,
});

describe.each(adapters)('arguments on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { batch: { typeDefs, maxDepth: 5 } },
    providers: [Service],
  });
  const one = async (action, args) => (await app.batch([call(`S.${action}`, args)]))[0];

  describe.each(['dto', 'types', 'zod', 'valibot'])('checked by %s', (action) => {
    it('lose undeclared fields', async () =>
      expect(await one(action, { a: 1, admin: true })).toEqual(success({ a: 1 })));

    it.each(['12abc', '12', true])('are not coerced from %j', async (a) => {
      const tree = {
        code: 'object_field_error',
        fields: { a: { code: 'type_error_not_a_number' } },
      };
      expect(await one(action, { a })).toEqual(
        refusal({ a: ['must be a number'] }, action === 'types' && { error: tree }),
      );
    });

    it.each([undefined, null])('are an empty object when %j', async (args) =>
      expect(Object.keys((await one(action, args)).data)).toEqual(['a']),
    );

    it.each(['text', 5])('cannot be %j', async (args) =>
      expect(Object.keys((await one(action, args)).data)).toEqual(['_root']),
    );

    it('pass through the validator', async () => {
      const error = { code: 'validator_error', validator: 'a must be positive' };
      expect(await one(action, { a: -1 })).toEqual(
        refusal({ _root: ['a must be positive'] }, { error }),
      );
    });
  });

  it('may be absent where a schema says so', async () =>
    expect(await one('none')).toEqual(success(true)));

  it('reach a DTO action as an instance, and never as a list', async () => {
    expect(await one('optional')).toEqual(success(true));
    expect(await one('optional', [])).toEqual(refusal({ _root: ['must be an object'] }));
  });

  it('hold Date objects', async () =>
    expect(await one('date', { at: '1970-01-01T01:00:01+01:00' })).toEqual(success(1000)));
  it('are piped after their check', async () =>
    expect(await one('piped', { a: 2 })).toEqual(success([4, 'body'])));

  it.each(['tree', 'optional', 'zod', 'unchecked'])(
    'have a depth limit under %s',
    async (action) => {
      const nested = (levels) => (levels === 1 ? { a: 1 } : { a: 1, child: nested(levels - 1) });
      expect((await one(action, nested(5))).status).toBe('success');
      expect(await one(action, nested(6))).toEqual(
        refusal({ _root: ['must not nest deeper than 5 levels'] }),
      );
    },
  );

  it('may be far too deep without harming the other calls', async () => {
    const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`;
    const text = `[{"service":"S","action":"unchecked","args":${deep}},{"service":"S","action":"none"}]`;
    const { body } = await app.http.post('/batch').type('json').send(text).expect(200);
    expect(codes(body.data)).toEqual(['parameter_validation_error', 'success']);
  });

  it.each([
    ['no pipe', {}],
    ['validation: true', { jsend: { validation: true } }],
    [
      'a global JsendValidationPipe',
      { setup: (app) => app.useGlobalPipes(new JsendValidationPipe()) },
    ],
    [
      "Nest's ValidationPipe",
      { setup: (app) => app.useGlobalPipes(new ValidationPipe({ transform: true })) },
    ],
  ])('are checked once with %s', (_name, { jsend, setup }) =>
    withApp(
      adapter,
      { jsend: { ...jsend, batch: { typeDefs } }, setup, providers: [Service] },
      async ({ batch }) => {
        expect(await batch([call('S.counting', { passes: 0 }), call('S.dto', { a: 'x' })])).toEqual(
          [success({ passes: 1 }), refusal({ a: ['must be a number'] })],
        );
      },
    ),
  );

  it("follow the options of the app's pipe, and the module's messages", () => {
    const setup = (app) =>
      app.useGlobalPipes(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true }));
    const jsend = { batch: { typeDefs }, validation: { messages: 'first', whitelist: false } };
    return withApp(adapter, { jsend, setup, providers: [Service] }, async ({ batch }) => {
      const items = await batch([call('S.dto', { a: 1, b: 1 }), call('S.types', {})]);
      expect(items.map(({ data }) => data)).toEqual([
        { b: 'property b should not exist' },
        { a: 'is required' },
      ]);
    });
  });
});
