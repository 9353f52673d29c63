import { Fail } from 'nestjs-jsend';

@Fail({ code: 'OUT_OF_STOCK', statusCode: 409 })
export class OutOfStockException extends Error {
  readonly data: { sku: string; available: number };

  constructor(sku: string, available: number) {
    super('There are not that many.');
    this.data = { sku, available };
  }
}
