import { Body, Controller, Get, Param, Patch, Query, Req, UseGuards } from '@nestjs/common';
import { APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import jwt from 'jsonwebtoken';
import { CLS_REQ, ClsModule, ClsServiceManager } from 'nestjs-cls';
import { Action, ActionService } from 'nestjs-jsend';
import {
  createZodDto,
  ZodSerializerDto,
  ZodSerializerInterceptor,
  ZodValidationPipe,
} from 'nestjs-zod';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { z } from 'zod';
import { adapters, call, useApp } from '../support/app.js';
import { guard, requestOf, statuses } from '../support/batch.js';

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
