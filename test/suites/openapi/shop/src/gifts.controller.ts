import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Jsend, Respond } from 'nestjs-jsend';
import { Order, orderOf } from './order.entity.js';

@Controller('gifts')
export class GiftsController {
  @Get('reply')
  async reply() {
    return Jsend.success(orderOf(1, 'tea'), { message: 'Wrapped.' });
  }

  @Get('union')
  union(@Query('sku') sku: string) {
    return sku ? orderOf(1, sku) : Jsend.fail({ sku });
  }

  @Get('respond')
  @Respond({ status: 'success', message: 'Wrapped.' })
  respond() {
    return orderOf(1, 'tea');
  }

  @Get('declared')
  @ApiOkResponse({ type: Order })
  declared() {
    return Jsend.success(orderOf(1, 'tea'));
  }

  @Get('nothing')
  nothing() {}
}
