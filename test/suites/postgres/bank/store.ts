/** What the bank needs of a stack. Each spec implements it in its stack's usual way. */
export abstract class Store {
  /** Inserts an entry, in the running transaction if there is one. */
  abstract add(account: string, amount: number): Promise<unknown>;
  /** Runs SQL, in the running transaction if there is one. */
  abstract query(sql: string): Promise<unknown>;
  /** Runs SQL on a connection of its own from the pool. */
  abstract queryPool(sql: string): Promise<unknown>;
  /** Adds 1 to each balance through the stack's models, if their errors differ from those of SQL. */
  abstract payInterest?(): Promise<unknown>;
  /** The page's hooks for the stack. */
  abstract hooks: {
    transaction(run: () => Promise<void>): Promise<unknown>;
    inTransaction(): Promise<boolean>;
  };
  /** An `aroundCall` that opens a store for the call. None is needed, but it must do no harm. */
  abstract aroundCall(run: () => Promise<unknown>): Promise<unknown>;
}
