import {
  Body,
  Controller,
  Get,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  UseGuards,
} from '@nestjs/common';
import { ApiBearerAuth } from '@nestjs/swagger';
import { Action, ActionService } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { NoteDto, NotifyDto, PlaceOrderDto } from './order.dto.js';
import { Order } from './order.entity.js';
import { OrdersService } from './orders.service.js';
import { OutOfStockException } from './out-of-stock.exception.js';
import { TokenGuard } from './token.guard.js';

@Controller('orders')
@ActionService('Desk')
@UseGuards(TokenGuard)
@ApiBearerAuth()
export class OrdersController {
  constructor(private readonly orders: OrdersService) {}

  @Get()
  list(): Order[] {
    return this.orders.list();
  }

  @Post()
  @ApiFail(OutOfStockException)
  place(@Body() order: PlaceOrderDto): Order {
    return this.orders.place(order);
  }

  @Patch(':id')
  @Action()
  @ApiFail(NotFoundException)
  async annotate(
    @Param('id', ParseIntPipe) id: number,
    @Body() { note }: NoteDto,
    @Query() { channel }: NotifyDto,
  ): Promise<Order> {
    const order = await this.orders.findOne({ id });
    return Object.assign(order, { note: channel ? `${note} (${channel})` : note });
  }
}
