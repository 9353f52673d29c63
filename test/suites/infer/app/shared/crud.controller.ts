import { Delete, Get, Param, ParseIntPipe } from '@nestjs/common';
import type { Page } from './page.js';
import type { Store } from './store.js';

export abstract class CrudController<T extends { id: number }> {
  protected constructor(private readonly store: Store<T>) {}

  @Get()
  list(): Promise<Page<T>> {
    return this.store.page();
  }

  @Get(':id')
  find(@Param('id', ParseIntPipe) id: number): Promise<T> {
    return this.store.find(id);
  }

  @Delete(':id')
  async remove(@Param('id', ParseIntPipe) id: number): Promise<void> {
    this.checkRemoval(await this.store.find(id));
  }

  /** Each subclass refuses in its own way, and its route must list only that failure. */
  protected abstract checkRemoval(row: T): void;
}
