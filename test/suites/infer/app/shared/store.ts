import { NotFoundException } from '@nestjs/common';
import type { Page } from './page.js';

export abstract class Store<T extends { id: number }> {
  protected abstract readonly rows: T[];

  async page(): Promise<Page<T>> {
    return { items: this.rows, total: this.rows.length, next: null };
  }

  async find(id: number): Promise<T> {
    const row = this.rows.find((it) => it.id === id);
    if (!row) throw new NotFoundException();
    return row;
  }
}
