import { Body, Controller, Get, Post, UseGuards } from '@nestjs/common';
import { CurrentUser, JwtGuard } from './auth';
import { OrderDto, PairDto } from './dtos';

/** The routes of every app. `wrap` adds the envelope where no interceptor does. */
export function createRoutes(wrap, createLockedError) {
  @Controller()
  class RoutesController {
    @Get('post') post() {
      return wrap({ id: 1, title: 'Hello', tags: ['a', 'b'] });
    }
    @Get('locked') locked() {
      throw createLockedError();
    }
    @Post('orders') order(@Body() { reference, lines }: OrderDto) {
      const total = lines.reduce((sum, { quantity, price }) => sum + quantity * price, 0);
      return wrap({ reference, total });
    }
    @Post('orders/echo') echo(@Body() order: OrderDto) {
      return wrap({ order, isInstance: order instanceof OrderDto });
    }
    @Post('account/add') @UseGuards(JwtGuard) add(@Body() { a, b }: PairDto, @CurrentUser() user) {
      return wrap({ sum: a + b, by: user.name });
    }
  }
  return RoutesController;
}
