import { Body, Controller, Get, Param, Patch, Query, Req, UseGuards } from '@nestjs/common';
import { APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { rateLimit } from 'express-rate-limit';
import jwt from 'jsonwebtoken';
import { CLS_REQ, ClsModule, ClsServiceManager } from 'nestjs-cls';
import { Action, ActionService } from 'nestjs-jsend';
import {
  createZodDto,
  ZodSerializerDto,
  ZodSerializerInterceptor,
  ZodValidationPipe,
} from 'nestjs-zod';
import onHeaders from 'on-headers';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { z } from 'zod';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';
import { guard, requestOf, responseOf, statuses } from '../../support/batch.js';

const cls = ClsServiceManager.getClsService();
const secretOrKey = 'secret';
const token = jwt.sign({ shop: 'a' }, secretOrKey);

class QueryStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ secretOrKey, jwtFromRequest: ExtractJwt.fromUrlQueryParameter('token') });
  }
  validate(payload) {
    return payload;
  }
}

class PriceDto extends createZodDto(z.object({ price: z.number().transform((n) => n * 100) })) {}
class PageDto extends createZodDto(z.object({ page: z.coerce.number().default(1) })) {}
class ShopDto extends createZodDto(z.object({ shop: z.string(), price: z.number() })) {}

const ownsShop = guard((context) => {
  const { user, params } = requestOf(context);
  return user.shop === params.shop;
});

@ActionService('Shops')
@Controller('shops/:shop')
@UseGuards(AuthGuard('jwt'), ownsShop)
class ShopsController {
  @Action() @Patch() @ZodSerializerDto(ShopDto) update(
    @Param('shop') shop,
    @Body() body: PriceDto,
  ) {
    return { shop, ...body, secret: 'hidden' };
  }
  @Action() @Get() list(@Query() query: PageDto, @Req() request) {
    return { ...query, shop: request.user.shop, url: cls.get(CLS_REQ).url };
  }
}

const rows = [
  ['update', 'a', { token }, { price: 5 }],
  ['update', 'a', { token }, { price: 'five' }],
  ['update', 'b', { token }, { price: 5 }],
  ['list', 'a', { token, page: 2 }],
  ['list', 'a', {}],
];

const cases = adapters.flatMap((adapter) =>
  ['guard', 'interceptor'].map((mode) => ({ adapter, mode })),
);

describe.each(cases)('a route that is an action, on $adapter', ({ adapter, mode }) => {
  const setup = (store, context) => store.set(CLS_REQ, requestOf(context));
  const app = useApp(adapter, {
    imports: [ClsModule.forRoot({ [mode]: { mount: true, setup } })],
    controllers: [ShopsController],
    providers: [
      QueryStrategy,
      { provide: APP_PIPE, useClass: ZodValidationPipe },
      { provide: APP_INTERCEPTOR, useClass: ZodSerializerInterceptor },
    ],
  });

  it(`answers as itself beside Passport, nestjs-zod and nestjs-cls in ${mode} mode`, async () => {
    const requests = rows.map(([name, shop, query, body]) =>
      call(`Shops.${name}`, { params: { shop }, query, body }),
    );
    const items = await app.batch({ parallel: true, requests });
    expect(statuses(items)).toEqual([200, 400, 403, 200, 401]);
    for (const [index, [, shop, query, body]] of rows.entries()) {
      const answer = await app.http[body ? 'patch' : 'get'](`/shops/${shop}`)
        .query(query)
        .send(body);
      expect({ statusCode: 200, ...items[index] }).toEqual({
        statusCode: answer.status,
        ...answer.body,
      });
    }
  });
});

it.each([false, true])(
  "counts calls in express-rate-limit on the route's path (parallel: %s)",
  (parallel) => {
    let runs = 0;

    @ActionService('Codes')
    @Controller('codes')
    class CodesController {
      @Action() @Get() guess() {
        runs++;
      }
    }

    const setup = (app) => app.use('/codes', rateLimit({ limit: 2, message: 'Slow down' }));
    return withApp(
      'express',
      { controllers: [CodesController], setup },
      async ({ batch, http }) => {
        const items = await batch({ parallel, requests: Array(10).fill(call('Codes.guess')) });
        expect(statuses(items)).toEqual([200, 200, ...Array(8).fill(429)]);
        expect(items[9]).toMatchObject({
          status: 'fail',
          data: 'Slow down',
          retryAfter: expect.any(Number),
        });
        // This request is refused only if the calls were counted under the client's address.
        await http.get('/codes').expect(429, 'Slow down');
        expect(runs).toBe(2);
      },
    );
  },
);

describe.each(adapters)('on-headers on %s', (adapter) => {
  const fired = [];
  const watch = (place, response) =>
    onHeaders(response, () => {
      fired.push(`${place} ${response.statusCode}`);
      response.setHeader(`x-${place}`, 'fired');
    });
  const watching = guard((context) => {
    const response = responseOf(context);
    watch('guard', response.raw ?? response);
    return requestOf(context).params.verdict === 'open';
  });

  @ActionService('Doors')
  @Controller('doors')
  class DoorsController {
    @Action() @Get(':verdict') @UseGuards(watching) enter() {
      return 'inside';
    }
  }

  const app = useApp(adapter, {
    controllers: [DoorsController],
    setup: (nest) =>
      nest.use('/doors', (_request, response, next) => {
        watch('middleware', response);
        next();
      }),
  });

  it.each([
    ['open', 200, success('inside')],
    ['shut', 403, { status: 'fail', statusCode: 403 }],
  ])('fires for a call as for a request, at the %s door', async (verdict, status, item) => {
    const expected = [`guard ${status}`, `middleware ${status}`];
    await app.http.get(`/doors/${verdict}`).expect(status);
    expect(fired.splice(0)).toEqual(expected);
    const { body, headers } = await app.http
      .post('/batch')
      .send([call('Doors.enter', { params: { verdict } })]);
    expect(body.data).toMatchObject([item]);
    expect(fired.splice(0)).toEqual(expected);
    expect(headers).toMatchObject({ 'x-guard': 'fired', 'x-middleware': 'fired' });
  });
});
