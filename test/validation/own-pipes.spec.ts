import { Body, Controller, Post, UsePipes } from '@nestjs/common';
import { Action, ActionService, JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';
import { adapters, call, success, useApp, withApp } from '../support/app.js';

let runs = 0;
beforeEach(() => {
  runs = 0;
});

class PriceDto {
  static schema = z.object({
    n: z.number('no number').transform((n) => {
      runs++;
      return n * 100;
    }),
  });
}
class CheapDto {
  static schema = z.object({ n: z.number().max(100) });
}

// Like nestjs-zod's pipe, this one uses the DTO that it was given, or else the parameter's type.
class SchemaPipe {
  constructor(readonly schemaOrDto = undefined) {}
  transform(value, { metatype }) {
    const { data } = (this.schemaOrDto ?? metatype).schema.safeParse(value);
    return data ?? 'refused';
  }
}
class InjectedPipe extends SchemaPipe {
  constructor() {
    super();
  }
}

@Controller()
@ActionService('S')
class Prices {
  @Post('class') @Action('class') @UsePipes(InjectedPipe) byClass(@Body() body: PriceDto) {
    return body;
  }
  @Post('parameter') @Action() parameter(@Body(new SchemaPipe(), undefined) body: PriceDto) {
    return body;
  }
  @Post('given') @Action() given(@Body(new SchemaPipe(PriceDto)) body: PriceDto) {
    return body;
  }
  @Post('ours') @Action() ours(@Body(new JsendValidationPipe()) body: PriceDto) {
    return body;
  }
  @Post('other') other(@Body(new SchemaPipe(CheapDto)) body: PriceDto) {
    return body;
  }
}

@Controller()
@ActionService('T')
@UsePipes(InjectedPipe)
class PipedPrices {
  @Post('controller') @Action() controller(@Body() body: PriceDto) {
    return body;
  }
}

const controllers = [Prices, PipedPrices];

describe.each(adapters)("a route's own schema pipe beside `validation` on %s", (adapter) => {
  const app = useApp(adapter, { jsend: { validation: true }, controllers });

  it.each(['S.class', 'S.parameter', 'S.given', 'S.ours', 'T.controller'])(
    'does not run the schema of %s again',
    async (name) => {
      const path = `/${name.slice(2)}`;
      const once = success({ n: 500 });
      await app.http.post(path).send({ n: 5 }).expect(201, once);
      expect(await app.batch([call(name, { body: { n: 5 } })])).toMatchObject([once]);
      expect(runs).toBe(2);
      const { body } = await app.http.post(path).send({ n: 'x' }).expect(412);
      expect(body.data).toEqual({ n: ['no number'] });
    },
  );

  it('still runs another schema', () =>
    app.http.post('/other').send({ n: 5 }).expect(201, success('refused')));

  it('still runs the schema in an app of the same process that has no `validation`', () =>
    withApp(adapter, { controllers }, async ({ http }) => {
      const { body } = await http.post('/given').send({ n: 5 });
      expect(body).toEqual(success({ n: 500 }));
      await http.post('/parameter').send({ n: 'x' }).expect(201, success('refused'));
    }));
});
