import { NotFoundException, UseGuards } from '@nestjs/common';
import { ApiBearerAuth, ApiExcludeEndpoint } from '@nestjs/swagger';
import { Action, ActionService, type Infer } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { PlaceOrderDto } from './order.dto.js';
import { Order, orderOf } from './order.entity.js';
import { OutOfStockException } from './out-of-stock.exception.js';
import { TokenGuard } from './token.guard.js';

const byId = { id: { type: 'Number' } } as const;

const filter = {
  sku: { type: 'String', nullable: true },
  since: { type: 'Date', nullable: true },
  range: { type: 'Alias', alias: 'Range', nullable: true },
  ids: { type: 'Array', element: { type: 'Number', nullable: true }, nullable: true },
  by: { type: 'Union', variants: { id: byId.id, name: { type: 'String' } }, nullable: true },
} as const;

const report = z.object({
  from: z.coerce.date(),
  limit: z.number().default(10),
  skus: z.string().transform((text) => text.split(',')),
  note: z.string().nullish(),
});

class RateDto extends createZodDto(z.object({ stars: z.int(), text: z.string().default('') })) {}

class Rating extends createZodDto(z.object({ stars: z.int(), at: z.date() })) {}

@ActionService('Orders')
@UseGuards(TokenGuard)
@ApiBearerAuth()
export class OrdersService {
  /** Every order */
  @Action()
  list(): Order[] {
    return [orderOf(1, 'tea')];
  }

  @Action('get', { args: byId })
  @ApiFail(NotFoundException)
  async findOne({ id }: Infer<typeof byId>): Promise<Order> {
    if (id !== 1) throw new NotFoundException();
    return orderOf(1, 'tea');
  }

  @Action()
  @ApiFail(OutOfStockException)
  place({ sku, quantity = 1 }: PlaceOrderDto): Order {
    if (quantity > 3) throw new OutOfStockException(sku, 3);
    return orderOf(2, sku);
  }

  @Action({ args: filter })
  count(): number {
    return 1;
  }

  @Action({ schema: report })
  report({ from, limit, skus }: z.output<typeof report>): string[] {
    return [from.toISOString(), String(limit), ...skus];
  }

  @Action()
  rate({ stars }: RateDto): Rating {
    return { stars, at: new Date(0) };
  }

  @Action()
  @ApiExcludeEndpoint()
  purge(): void {}
}
