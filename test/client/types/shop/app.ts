// An app with each kind of route and action whose types the client reads from the document.
import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
  Put,
  Query,
} from '@nestjs/common';
import {
  ApiBody,
  ApiConsumes,
  ApiCreatedResponse,
  ApiOkResponse,
  ApiProduces,
  ApiProperty,
  ApiPropertyOptional,
  ApiQuery,
} from '@nestjs/swagger';
import { Action, ActionService, Fail } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';

class Line {
  @ApiProperty() sku: string;
  @ApiProperty() count: number;
}

class Order {
  @ApiProperty() id: number;
  @ApiProperty({ type: [Line] }) lines: Line[];
  @ApiPropertyOptional() coupon?: string;
  @ApiProperty({ type: String, nullable: true }) note: string | null;
  @ApiProperty({ type: Object }) extra: object;
}

class Stock {
  @ApiProperty() left: number;
}

@Fail({ code: 'SOLD_OUT', statusCode: 409 })
class SoldOut extends Error {
  @ApiProperty() data: Stock;
}

@Fail({ code: 'SHIPPED' })
class Shipped extends Error {
  @ApiProperty() data: string;
}

@Fail({ code: 'SHOP_CLOSED' })
class ShopClosed extends Error {}

@Fail({ code: 4020, statusCode: 402 })
class Unpaid extends Error {
  @ApiProperty() data: number;
}

@Controller('orders')
export class OrdersController {
  @Get()
  @ApiQuery({ name: 'state', enum: ['open', 'paid'], required: false })
  @ApiQuery({ name: 'ids', type: [Number], required: false })
  @ApiOkResponse({ type: [Order] })
  list() {}

  @Get('search')
  @ApiOkResponse({ type: [Order] })
  search(@Query('text') text: string) {
    return text;
  }

  @Get('filtered')
  @ApiQuery({
    name: 'filter',
    style: 'deepObject',
    schema: {
      type: 'object',
      required: ['size'],
      properties: {
        size: { type: 'object', properties: { min: { type: 'number' } } },
        tags: { type: 'array', items: { type: 'string' } },
      },
    },
  })
  @ApiQuery({ name: 'extra', style: 'deepObject', required: false, schema: { type: 'object' } })
  filtered() {}

  @Get('export')
  @ApiProduces('text/csv')
  @ApiOkResponse({ content: { 'text/csv': { schema: { type: 'string' } } } })
  export() {}

  @Post('notes')
  @ApiConsumes('text/markdown')
  @ApiBody({ schema: { type: 'string' } })
  note() {}

  @Get(':id')
  @ApiOkResponse({ type: Order })
  find(@Param('id') id: number) {
    return id;
  }

  @Get(':id/lines/:sku')
  line() {}

  @Post()
  @ApiCreatedResponse({ type: Order })
  @ApiFail(SoldOut)
  place(@Body() line: Line) {
    return line;
  }

  @Post('refresh')
  refresh() {}

  @Patch(':id')
  @ApiBody({ type: Line, required: false })
  @ApiOkResponse({ type: Order })
  change(@Param('id') id: number) {
    return id;
  }

  @Put(':id/photo')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: { type: 'object', properties: { file: { type: 'string' } } } })
  photo() {}

  @Delete(':id')
  @HttpCode(204)
  @ApiFail(Shipped)
  cancel(@Param('id') id: number) {
    return id;
  }
}

@ActionService('Orders')
export class OrdersService {
  @Action({ args: { id: { type: 'Number' } } })
  @ApiOkResponse({ type: Order })
  find() {}

  @Action({
    args: {
      sku: { type: 'String' },
      to: { type: 'Object', nullable: true, fields: { zip: { type: 'Number' } } },
      tags: { type: 'Array', nullable: true, element: { type: 'String' } },
    },
  })
  @ApiOkResponse({ type: Order })
  @ApiFail(SoldOut, ShopClosed)
  place() {}

  @Action()
  @ApiFail(Unpaid)
  ship() {}
}
