import { Exclude } from 'class-transformer';

export class Customer {
  name: string = 'Ada';
  @Exclude() passwordHash: string = 'secret';
}

export class Order {
  id!: number;
  sku!: string;
  note: string | null = null;
  placedAt: Date = new Date();
  customer: Customer = new Customer();
}

export const orderOf = (id: number, sku: string): Order => Object.assign(new Order(), { id, sku });
