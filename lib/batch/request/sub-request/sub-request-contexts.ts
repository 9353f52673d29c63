import { AsyncResource } from 'node:async_hooks';
import { canReadStores, currentStores } from '../../internals/async-stores.js';
import { despiteClosing } from '../../internals/closing.js';
import {
  type CallStore,
  type Carrier,
  enterEach,
  type StoreCall,
} from '../../neighbours/call-store.js';
import { CarriedStores } from './carried-stores.js';
import type { HttpEntry } from './http-entry.js';

/**
 * Switches a sub-request's async context: middleware starts in the context in which the batch
 * entered the app, and the route joins the transaction. Create it in the sender's async context.
 */
export class SubRequestContexts {
  private readonly sentFrom = new AsyncResource('nestjs-jsend');
  private readonly carriers: readonly Carrier[];
  /**
   * Whether the route runs in the sender's async context. An atomic batch does so without
   * `inTransaction`, because nothing could then detect a lost transaction.
   */
  private readonly returnsToSender: boolean;

  constructor(
    private readonly call: StoreCall,
    private readonly entry: HttpEntry,
    stores: readonly CallStore[],
    hasInTransaction: boolean,
  ) {
    const isAtomic = call.transaction !== undefined;
    const known = stores.map((store) => store.carry?.(call)).filter((it) => it !== undefined);
    this.returnsToSender = isAtomic && !hasInTransaction;
    this.carriers = known;
    if (this.returnsToSender) return;
    if (isAtomic && !canReadStores()) {
      throw new Error(
        'This runtime hides its async stores, so a route action cannot join the transaction. Remove batch.inTransaction, or use a service action.',
      );
    }
    const opened = currentStores();
    if (opened.size === 0) return;
    const beforeGuards = entry.storesBeforeGuards(call.origin.httpRequest);
    this.carriers = [new CarriedStores(opened, beforeGuards, known, isAtomic), ...known];
  }

  /**
   * Runs `work` in a new async scope, so that a store which middleware enters ends with the call.
   */
  run<Result>(work: () => Result): Result {
    const atEntry = this.entry.contextAtEntry(this.call.origin.httpRequest);
    return atEntry.runInAsyncScope(() => new AsyncResource('nestjs-jsend')).runInAsyncScope(work);
  }

  send(send: () => void): void {
    const emit = (): void => despiteClosing(this.entry.adapter as object, send);
    this.run(() =>
      enterEach(this.carriers, (it, work) => (it.send ? it.send(work) : work()), emit),
    );
  }

  /** Call in the middleware's async context. */
  enterRoute(work: () => void): void {
    const entries = this.carriers.map((carrier) => carrier.admit());
    const enter = (): void => enterEach(entries, (it, inner) => it(inner), work);
    if (this.returnsToSender) this.resume(enter);
    else enter();
  }

  /** Runs `work` in the async context that the call was sent from. */
  resume(work: () => void): void {
    this.sentFrom.runInAsyncScope(work);
  }
}
