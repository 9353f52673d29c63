import { Body, Controller, Param, Post, UseGuards } from '@nestjs/common';
import {
  Action,
  ActionService,
  Fail,
  JsendModule,
  JsendValidationPipe,
  oncePerBatch,
} from 'nestjs-jsend';
import { z } from 'zod';
import { CurrentUser, JwtGuard, ONCE, plainGuard } from './auth';
import { AddendDto, LineDto, PairDto } from './dtos';
import { exceptionFactory } from './exception-factory';
import { createLists } from './lists';
import { oldClients } from './old-clients';
import { createRoutes } from './routes';

@Fail()
class Locked extends Error {}

const number = { type: 'Number' };
const pair = { a: number, b: number };

@ActionService('Math')
class MathService {
  @Action({ args: pair }) add({ a, b }) {
    return a + b;
  }
  @Action({ args: pair }) async addLater({ a, b }) {
    return a + b;
  }
  @Action() addDto({ a, b }: PairDto) {
    return a + b;
  }
  @Action({ schema: z.object({ a: z.number(), b: z.number() }) }) addZod({ a, b }) {
    return a + b;
  }
  @Action({ args: { pairs: { type: 'Array', element: { type: 'Object', fields: pair } } } })
  sum({ pairs }) {
    return pairs.reduce((sum, { a, b }) => sum + a + b, 0);
  }
}

@ActionService('Account')
class AccountService {
  @Action() @UseGuards(JwtGuard) add({ a, b }: PairDto, @CurrentUser() user) {
    return { sum: a + b, by: user.name };
  }
}

@ActionService('Sums')
@Controller('sums')
class SumsController {
  @Action() @Post() add(@Body() { a, b }: PairDto) {
    return a + b;
  }
  @Action() @Post(':a') addTo(@Param('a') a: number, @Body() { b }: AddendDto) {
    return a + b;
  }
}

const wrap = (data) => data;

const createVariant = (validation) => ({
  wrap,
  imports: [JsendModule.forRoot({ validation, batch: { maxCalls: 1000 } })],
  controllers: [createRoutes(wrap, () => new Locked('Locked')), SumsController],
  providers: [MathService, AccountService, { provide: ONCE, useValue: oncePerBatch }],
});

export const plain = createVariant(true);
export const factory = createVariant({ exceptionFactory });
export const unvalidated = createVariant(false);
export const guarded = { ...plain, setUp: (app) => app.useGlobalGuards(plainGuard) };
export const lists = {
  ...plain,
  controllers: [
    ...plain.controllers,
    createLists(wrap, new JsendValidationPipe({ items: LineDto })),
  ],
};
export const actionless = {
  ...plain,
  controllers: plain.controllers.filter((controller) => controller !== SumsController),
  providers: [{ provide: ONCE, useValue: oncePerBatch }],
};
export const legacy = {
  ...actionless,
  // A getter, because a revision under `--against` may refuse the option as this file loads.
  get imports() {
    return [JsendModule.forRoot({ validation: true, legacy: oldClients })];
  },
};
