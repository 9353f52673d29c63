import { Global, Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { JsendModule } from 'nestjs-jsend';
import { call, withApp } from '../../support/app.js';
import { recipe } from '../recipes.js';
import { BankService } from './bank.service.js';
import { Probe } from './probe.js';
import { Store } from './store.js';

export const POOL_SIZE = 5;

export const atomic = (...requests) => ({ atomic: true, requests });
export const debit = call('Bank.add', { account: 'ada', amount: -10 });
export const credit = call('Bank.add', { account: 'bob', amount: 10 });

// With any interceptor, a call is a subscription that can end before its method does.
const passThrough = { intercept: (_context, next) => next.handle() };

function databaseUrl(isSerializable) {
  const url = new URL(process.env.DATABASE_URL);
  if (isSerializable)
    url.searchParams.set('options', '-c default_transaction_isolation=serializable');
  return url.href;
}

function observed(hook, probe) {
  return (run) =>
    hook(() => {
      probe.record('transaction began');
      return run();
    }).finally(() => probe.record('transaction ended'));
}

/**
 * Runs `test` on the bank. `stack` is `{ imports(url), Store }`. With `retries`, transactions are
 * serializable, and the hook is wrapped as the page shows.
 */
export function withBank(
  { adapter, stack, hasAroundCall },
  { retries, batch, providers = [] },
  test,
) {
  const probe = new Probe();

  @Global()
  @Module({
    imports: stack.imports(databaseUrl(retries)),
    providers: [
      { provide: Store, useClass: stack.Store },
      { provide: Probe, useValue: probe },
    ],
    exports: [Store, Probe],
  })
  class StoreModule {}

  const jsend = JsendModule.forRootAsync({
    inject: [Store],
    useFactory: ({ transaction, aroundCall }) => ({
      batch: {
        transaction: observed(
          retries ? recipe('retrying.ts').retrying(transaction) : transaction,
          probe,
        ),
        ...(hasAroundCall && { aroundCall }),
        ...batch,
      },
    }),
  });
  const config = {
    jsend: false,
    imports: [StoreModule, jsend],
    providers: [BankService, { provide: APP_INTERCEPTOR, useValue: passThrough }, ...providers],
  };
  return withApp(adapter, config, (running) =>
    // A test that fails must not leave a transaction open, or the app could not close.
    test({ ...running, probe }).finally(() => probe.record('released')),
  );
}
