import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { UseInterceptors } from '@nestjs/common';
import { Action, ActionService, ActionSignal } from 'nestjs-jsend';

/** A fake database. As with a real pool, a write outside an open transaction is stored at once. */
class Ledger {
  /** For each kind of batch, the transfers of which both entries are stored. */
  readonly whole = { answered: 0, hungUp: 0, timedOut: 0 };
  /** The transfers of which only one entry is stored. */
  readonly halves = new Set();
  /** For each kind of batch, the writes of calls that had been aborted. */
  readonly lateWrites = { hungUp: 0, timedOut: 0 };
  /** The tags of the single writes that are stored. */
  readonly notes = new Set();
  private readonly current = new AsyncLocalStorage();

  write(entry) {
    this.apply(() => this.store(entry));
  }

  addNote(tag) {
    this.apply(() => this.notes.add(tag));
  }

  inTransaction() {
    return this.current.getStore()?.isLive ?? false;
  }

  async transaction(run) {
    const transaction = { isLive: true, changes: [] };
    await nextTurn();
    try {
      await this.current.run(transaction, run);
      for (const change of transaction.changes) change();
    } finally {
      transaction.isLive = false;
    }
  }

  private apply(change) {
    if (this.inTransaction()) this.current.getStore().changes.push(change);
    else change();
  }

  private store({ tag, kind }) {
    if (this.halves.delete(tag)) this.whole[kind]++;
    else this.halves.add(tag);
  }
}

export const ledger = new Ledger();

// With any interceptor, a call is a subscription that can end before its method does.
@UseInterceptors({ intercept: (_context, next) => next.handle() })
@ActionService('Ledger')
export class LedgerService {
  /** Writes whether or not its call has been aborted. */
  @Action({ unchecked: true }) async write(
    { tag, kind, afterAbort, afterMs },
    @ActionSignal() signal,
  ) {
    if (afterAbort) await once(signal, 'abort');
    await (afterMs ? sleep(afterMs) : nextTurn());
    if (signal.aborted) ledger.lateWrites[kind]++;
    ledger.write({ tag, kind });
    return tag;
  }
}
