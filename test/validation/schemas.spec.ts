import * as nest from '@nestjs/common';
import {
  Body,
  Controller,
  Get,
  Param,
  Post,
  Query,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { Type } from 'class-transformer';
import { IsInt, Max, MinLength, ValidateNested } from 'class-validator';
import { Action, ActionService, JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';
import { adapters, call, onNest12, success, useApp, withApp } from '../support/app.js';

let runs = 0;
const cents = z.object({
  n: z.number('must be a number').transform((n) => {
    runs++;
    return n * 100;
  }),
});
beforeEach(() => {
  runs = 0;
});

class CentsDto {
  static schema = cents;
}
class CappedDto {
  static schema = cents;
  @Max(500) n: number;
}

// Refuses a class without a schema, as the strict mode of such pipes does.
class SchemaPipe {
  schemaOrDto = undefined;
  transform(value, { metatype }) {
    return metatype.schema.parse(value);
  }
}

@Controller()
class CentsController {
  @Post('cents') cents(@Body() body: CentsDto) {
    return body;
  }
  @Post('capped') capped(@Body() body: CappedDto) {
    return body;
  }
}

@ActionService('S')
class CentsService {
  @Action() typed(args: CentsDto) {
    return args;
  }
  @Action({ schema: cents }) declared(args: CentsDto) {
    return args;
  }
  @Action() capped(args: CappedDto) {
    return args;
  }
}

const parts = { controllers: [CentsController], providers: [CentsService] };
const schemaPipe = { provide: APP_PIPE, useClass: SchemaPipe };

describe.each(adapters)('a class with a static schema on %s', (adapter) => {
  describe.each([
    ['validation: true', { jsend: { validation: true } }],
    ['another pipe too', { jsend: { validation: true }, providers: [CentsService, schemaPipe] }],
    [
      'another pipe before ours',
      { setup: (app) => app.useGlobalPipes(new SchemaPipe(), new JsendValidationPipe()) },
    ],
  ])('with %s', (_name, config) => {
    const app = useApp(adapter, { ...parts, ...config });

    it('is checked once on a route', async () => {
      await app.http
        .post('/cents')
        .send({ n: 5, admin: true })
        .expect(201, success({ n: 500 }));
      expect(runs).toBe(1);
      const { body } = await app.http.post('/cents').send({ n: 'x' }).expect(412);
      expect(body.data).toEqual({ n: ['must be a number'] });
    });

    it.each(['typed', 'declared', 'capped'])('is checked once on the %s action', async (action) => {
      const items = await app.batch([call(`S.${action}`, { n: 5 }), call(`S.${action}`, {})]);
      expect(items.map(({ data }) => data)).toEqual([{ n: 500 }, { n: ['must be a number'] }]);
      expect(runs).toBe(1);
    });

    it('keeps its class-validator rules', async () => {
      const { body } = await app.http.post('/capped').send({ n: 6 }).expect(412);
      const [item] = await app.batch([call('S.capped', { n: 6 })]);
      expect(body.data).toEqual({ n: ['n must not be greater than 500'] });
      expect(item.data).toEqual(body.data);
    });
  });

  it('is checked once where only the other pipe is global', () =>
    withApp(adapter, { ...parts, providers: [CentsService, schemaPipe] }, async (app) => {
      const once = success({ n: 500 });
      const calls = ['typed', 'declared', 'capped'].map((name) => call(`S.${name}`, { n: 5 }));
      await app.http.post('/cents').send({ n: 5 }).expect(201, once);
      expect(await app.batch(calls)).toEqual([once, once, once]);
    }));

  it("follows the module's options on an action as on a route", () => {
    const jsend = { validation: { errorHttpStatusCode: 422, disableErrorMessages: true } };
    return withApp(adapter, { ...parts, jsend }, async (app) => {
      const { body } = await app.http.post('/cents').send({}).expect(422);
      const [item] = await app.batch([call('S.typed', {})]);
      expect(body.data).toEqual({ _root: ['is invalid'] });
      expect(item).toMatchObject({ statusCode: 422, data: body.data });
    });
  });

  onNest12("runs a decorator's schema once beside Nest's schema pipe", () => {
    @Controller()
    class DeclaredController {
      @Post() create(@Body({ schema: cents }) body) {
        return body;
      }
    }
    const setup = (app) => app.useGlobalPipes(new nest.StandardSchemaValidationPipe());
    const config = { jsend: { validation: true }, controllers: [DeclaredController], setup };
    return withApp(adapter, config, ({ http }) =>
      http
        .post('/')
        .send({ n: 5 })
        .expect(201, success({ n: 500 })),
    );
  });
});

describe('warnings at start-up', () => {
  class Bare {}
  class Ruled {
    @IsInt() n: number;
  }
  class Outer {
    @ValidateNested() untyped: Ruled;
    @ValidateNested() @Type(() => Bare) bare: Bare;
    @ValidateNested() @Type(() => Outer) children: Outer[];
  }
  @Controller()
  class Inputs {
    @Post('a') bare(@Body() body: Bare) {
      return body;
    }
    @Get('b') query(@Query() query: Bare) {
      return query;
    }
    @Post('c/:id') fine(@Body() body: Ruled, @Param('id') id: Bare, @Query() query: CentsDto) {
      return [body, id, query];
    }
    @Post('once') @UsePipes(SchemaPipe) once(@Body() body: CentsDto) {
      return body;
    }
    @Post('d') @UsePipes({ transform: (it) => ({ ...it }) }, SchemaPipe) twice(
      @Body() body: CentsDto,
    ) {
      return body;
    }
    @Post('e') outer(@Body() body: Outer) {
      return body;
    }
  }
  const warnings = (jsend) =>
    withApp('express', { jsend, controllers: [Inputs] }, ({ logs }) => logs.map((it) => it.text));

  it('name each input that would be emptied or changed twice', async () =>
    expect(await warnings({ validation: true })).toEqual([
      expect.stringMatching(/^Inputs\.bare, in its body: Bare has no validation rules/),
      expect.stringMatching(/^Inputs\.query, in its query: Bare has no validation rules/),
      expect.stringMatching(/^Inputs\.twice, in its body: two pipes run the schema/),
      expect.stringMatching(/^Inputs\.outer, in its body: Outer\.untyped has .* no @Type/),
      expect.stringMatching(/^Inputs\.outer, in its body: Bare has no validation rules/),
    ]));

  it('are not given where nothing is lost', async () => {
    expect(await warnings({})).toEqual([]);
    expect(await warnings({ validation: { whitelist: false, transform: false } })).toEqual([]);
  });
});

describe.each(adapters)('translated field maps on %s', (adapter) => {
  const packed = ({ value, constraints }) => `short|${JSON.stringify({ value, constraints })}`;
  class LoginDto {
    @MinLength(20, { message: packed }) password: string;
  }
  @Controller()
  class LoginController {
    @Post() login(@Body() body: LoginDto) {
      return body;
    }
  }
  @ActionService('S')
  class LoginService {
    @Action() login(args: LoginDto) {
      return args;
    }
    @Action({ args: { n: { type: 'Number' } } }) typed(args) {
      return args;
    }
  }
  const maps = (validation, password) =>
    withApp(
      adapter,
      { jsend: { validation }, controllers: [LoginController], providers: [LoginService] },
      async ({ http, batch }) =>
        [
          (await http.post('/').send({ password })).body,
          ...(await batch([call('S.login', { password }), call('S.typed', {})])),
        ].map(({ data }) => data),
    );

  it.each(['hunter2', '$value"\n'])('never hold the value %j', async (password) => {
    const map = { password: ['short'] };
    expect(await maps(true, password)).toEqual([map, map, { n: ['is required'] }]);
  });

  it('come from translate, which is not shown the value', async () => {
    const translate = (key, args) => `${key} ${JSON.stringify(args)}`;
    const map = {
      password: ['short {"property":"password","path":"password","constraints":[20]}'],
    };
    expect(await maps({ translate }, 'hunter2')).toEqual([
      map,
      map,
      { n: ['is required {"property":"n","path":"n"}'] },
    ]);
  });

  it('need translate to be a function', () =>
    expect(() => new JsendValidationPipe({ translate: 'de' })).toThrow('"translate" must be'));
});

describe.each(adapters)('a ValidationPipe subclass with a private field on %s', (adapter) => {
  class InTransform extends ValidationPipe {
    #seen = [];
    async transform(value, metadata) {
      await Promise.resolve();
      this.#seen.push(value);
      return super.transform(value, metadata);
    }
  }
  class InHook extends ValidationPipe {
    #skipped = [String];
    toValidate(metadata) {
      return !this.#skipped.includes(metadata.metatype) && super.toValidate(metadata);
    }
  }
  class CountDto {
    @IsInt() n: number;
  }
  @ActionService('S')
  class Service {
    @Action() count(args: CountDto) {
      return args;
    }
  }
  @Controller()
  class CountController {
    @Post() count(@Body() body: CountDto) {
      return body;
    }
  }

  it.each([InTransform, InHook])('runs on an action, and as before on a route: %p', (Pipe) => {
    const setup = (app) => app.useGlobalPipes(new Pipe());
    const config = { setup, providers: [Service], controllers: [CountController] };
    return withApp(adapter, config, async ({ batch, http }) => {
      const items = await batch([call('S.count', { n: 1 }), call('S.count', {})]);
      expect(items.map(({ data }) => data)).toEqual([
        { n: 1 },
        { n: ['n must be an integer number'] },
      ]);
      await http.post('/').send({}).expect(400);
    });
  });
});
