import { Body, Controller, Post, ValidationPipe } from '@nestjs/common';
import { Allow } from 'class-validator';
import { Action, ActionService, JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';
import { adapters, nestMajor, useApp } from '../support/app.js';

const schema = z.object({ meta: z.unknown() });

class RuleDto {
  @Allow() meta: unknown;
}
class SchemaDto {
  static schema = schema;
}
class BothDto {
  static schema = schema;
  @Allow() meta: unknown;
}

// Text shows every own key, and no parser on the way back can drop one.
const seen = ({ meta }) => JSON.stringify(meta);
const ours = (options = {}) => new JsendValidationPipe(options);

@Controller()
@ActionService('Route')
class Routes {
  @Post('nest') nest(@Body(new ValidationPipe({ transform: true })) body: RuleDto) {
    return seen(body);
  }
  @Post('rules') @Action() rules(@Body(ours()) body: RuleDto) {
    return seen(body);
  }
  @Post('plainRules') @Action() plainRules(@Body(ours({ transform: false })) body: RuleDto) {
    return seen(body);
  }
  @Post('schema') @Action() schema(@Body(ours()) body: SchemaDto) {
    return seen(body);
  }
  @Post('plainSchema') @Action() plainSchema(@Body(ours({ transform: false })) body: SchemaDto) {
    return seen(body);
  }
  @Post('both') @Action() both(@Body(ours()) body: BothDto) {
    return seen(body);
  }
  @Post('ruleList') @Action() ruleList(@Body(ours({ items: RuleDto })) [first]: RuleDto[]) {
    return seen(first);
  }
  @Post('schemaList') @Action() schemaList(@Body(ours({ items: SchemaDto })) [first]: SchemaDto[]) {
    return seen(first);
  }
  @Post('option') @Action() option(
    @Body(nestMajor >= 12 ? { schema, pipes: [ours()] } : undefined) body,
  ) {
    return seen(body);
  }
}

@ActionService('Service')
class Service {
  @Action() rules(args: RuleDto) {
    return seen(args);
  }
  @Action() schema(args: SchemaDto) {
    return seen(args);
  }
  @Action() both(args: BothDto) {
    return seen(args);
  }
  @Action({ schema }) option(args) {
    return seen(args);
  }
  @Action({ args: { meta: { type: 'Object', fields: { kept: { type: 'Number' } } } } })
  defined(args) {
    return seen(args);
  }
  @Action({ unchecked: true }) unchecked(args) {
    return seen(args);
  }
}

const ROUTES = ['rules', 'plainRules', 'schema', 'plainSchema', 'both'];
if (nestMajor >= 12) ROUTES.push('option');

describe.each(adapters)('prototype keys on %s', (adapter) => {
  // The other adapters refuse `__proto__` and `constructor.prototype` as they parse the body.
  const keys =
    adapter === 'express'
      ? ['"__proto__":{"isAdmin":true}', '"constructor":{"prototype":{}}', '"prototype":1']
      : ['"constructor":1', '"prototype":1'];
  // Nest 10's own pipe keeps `constructor`, and then fails on it.
  const KEYS = keys.filter((key) => nestMajor >= 11 || !key.startsWith('"constructor"')).join();
  const META = `{"kept":1,${KEYS},"list":[{"deep":{${KEYS}}}]}`;
  const BODY = `{"meta":${META}}`;

  const app = useApp(adapter, { controllers: [Routes], providers: [Service] });
  const post = async (path, text) => (await app.http.post(path).type('json').send(text)).body.data;
  const callOf = async (service, action, args) => {
    const [item] = await post(
      '/batch',
      `[{"service":"${service}","action":"${action}","args":${args}}]`,
    );
    return item.data;
  };

  let byNest;
  beforeAll(async () => {
    byNest = await post('/nest', BODY);
    expect(byNest).toMatch(/^\{"kept":1,/);
    expect(byNest).not.toContain('__proto__');
  });

  it.each(ROUTES)(
    "are removed as by Nest's pipe, on the route and in the call %s",
    async (name) => {
      expect(await post(`/${name}`, BODY)).toBe(byNest);
      expect(await callOf('Route', name, `{"body":${BODY}}`)).toBe(byNest);
    },
  );

  it.each(['rules', 'schema', 'both', 'option'])(
    "are removed as by Nest's pipe, in the service action %s",
    async (name) => expect(await callOf('Service', name, BODY)).toBe(byNest),
  );

  it.each(['ruleList', 'schemaList'])("are removed as by Nest's pipe, from %s", async (name) => {
    expect(await post(`/${name}`, `[${BODY}]`)).toBe(byNest);
    expect(await callOf('Route', name, `{"body":[${BODY}]}`)).toBe(byNest);
  });

  it('are left out by type definitions', async () =>
    expect(await callOf('Service', 'defined', BODY)).toBe('{"kept":1}'));

  it('reach an unchecked action', async () =>
    expect(await callOf('Service', 'unchecked', BODY)).toBe(META));
});
