import { AsyncLocalStorage } from 'node:async_hooks';
import { PGlite, type Transaction } from '@electric-sql/pglite';
import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { SCHEMA } from './schema.js';

/** PostgreSQL in memory, which is new at each start. */
export class Database implements OnModuleInit, OnApplicationShutdown {
  /** A query joins the transaction that this store holds for its caller, if there is one. */
  readonly currentTransaction = new AsyncLocalStorage<Transaction>();
  postgres!: PGlite;

  async onModuleInit(): Promise<void> {
    this.postgres = new PGlite();
    await this.postgres.exec(SCHEMA);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.postgres.close();
  }

  async query<Row>(sql: string, parameters: unknown[] = []): Promise<Row[]> {
    const connection = this.currentTransaction.getStore() ?? this.postgres;
    const { rows } = await connection.query<Row>(sql, parameters);
    return rows;
  }
}

export const database = new Database();
