import { AsyncLocalStorage } from 'node:async_hooks';

/** A fake database. As with a real pool, a write outside an open transaction is stored at once. */
export class Ledger {
  rows = [];
  open = 0;
  #current = new AsyncLocalStorage();

  get isInTransaction() {
    return this.#current.getStore()?.isLive === true;
  }

  write(row) {
    const transaction = this.#current.getStore();
    (transaction?.isLive ? transaction.rows : this.rows).push(row);
  }

  async transaction(run, beforeCommit = () => undefined) {
    const transaction = { rows: [], isLive: true };
    this.open++;
    try {
      await this.#current.run(transaction, run);
      await beforeCommit();
      this.rows.push(...transaction.rows);
    } finally {
      transaction.isLive = false;
      this.open--;
    }
  }
}
