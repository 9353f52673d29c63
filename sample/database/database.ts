import { AsyncLocalStorage } from 'node:async_hooks';
import { PGlite, type Transaction } from '@electric-sql/pglite';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { SCHEMA } from './schema.js';

/** PostgreSQL in memory. Queries join the transaction of the code that makes them, if it has one. */
@Injectable()
export class Database implements OnModuleInit, OnApplicationShutdown {
  private readonly postgres = new PGlite();
  private readonly current = new AsyncLocalStorage<Transaction>();

  async onModuleInit(): Promise<void> {
    await this.postgres.exec(SCHEMA);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.postgres.close();
  }

  /** A call that outlives its transaction still finds it here, closed, and so cannot write. */
  async query<Row>(sql: string, parameters: unknown[] = []): Promise<Row[]> {
    const { rows } = await (this.current.getStore() ?? this.postgres).query<Row>(sql, parameters);
    return rows;
  }

  transaction(run: () => Promise<void>): Promise<void> {
    return this.postgres.transaction((transaction) => this.current.run(transaction, run));
  }

  async inTransaction(): Promise<boolean> {
    const transaction = this.current.getStore();
    if (!transaction) return false;
    // Throws if a call caught a database error, which makes PostgreSQL turn COMMIT into ROLLBACK.
    await transaction.query('select 1');
    return true;
  }
}
