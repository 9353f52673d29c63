import { Global, Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { JsendModule } from 'nestjs-jsend';
import { withApp } from '../../../support/app.js';
import { recipe } from '../recipes.js';
import { bankActions } from './bank.actions.js';
import { Probe } from './probe.js';
import { Store } from './store.js';

export const POOL_SIZE = 5;

export const atomic = (...requests) => ({ atomic: true, requests });

// With any interceptor, a call is a subscription that can end before its method does.
const passThrough = { intercept: (_context, next) => next.handle() };

function databaseUrl(isSerializable) {
  const url = new URL(process.env.DATABASE_URL);
  if (isSerializable)
    url.searchParams.set('options', '-c default_transaction_isolation=serializable');
  return url.href;
}

/** The page's hooks, or the form without `inTransaction`, whose hook ends with a query. */
function hooksOf(store, hasCheck) {
  if (hasCheck) return store.hooks;
  const transaction = (run) =>
    store.hooks.transaction(async () => {
      await run();
      await store.query('select 1');
    });
  return { transaction };
}

function observed(hook, probe) {
  return (run) =>
    hook(() => {
      probe.record('transaction began');
      return run();
    }).finally(() => probe.record('transaction ended'));
}

/**
 * Runs `test` on the bank. `stack` is `{ imports(url), Store, url? }`, and `actions` are classes of the
 * `kind`. With `retries`, transactions are serializable, and the hook is wrapped as the page shows.
 */
export function withBank(
  { adapter, stack, kind, hasAroundCall, hasCheck, middleware },
  { retries, batch, actions = [], providers = [], setup },
  test,
) {
  const probe = new Probe();

  @Global()
  @Module({
    imports: stack.imports(stack.url ?? databaseUrl(retries)),
    providers: [
      { provide: Store, useClass: stack.Store },
      { provide: Probe, useValue: probe },
    ],
    exports: [Store, Probe],
  })
  class StoreModule {}

  const jsend = JsendModule.forRootAsync({
    inject: [Store],
    useFactory(store) {
      const { transaction, inTransaction } = hooksOf(store, hasCheck);
      const hook = retries ? recipe('retrying.ts').retrying(transaction) : transaction;
      return {
        batch: {
          transaction: observed(hook, probe),
          ...(inTransaction && { inTransaction }),
          ...(hasAroundCall && { aroundCall: store.aroundCall }),
          ...(middleware && { middleware }),
          ...batch,
        },
      };
    },
  });
  const config = {
    jsend: false,
    imports: [StoreModule, jsend],
    controllers: [],
    providers: [{ provide: APP_INTERCEPTOR, useValue: passThrough }, ...providers],
    setup,
  };
  config[kind.listedIn].push(bankActions(kind), ...actions);
  return withApp(adapter, config, (running) =>
    // A test that fails must not leave a transaction open, or the app could not close.
    test({ ...running, probe }).finally(() => probe.record('released')),
  );
}
