import { Injectable, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { oncePerBatch } from 'nestjs-jsend';
import { codes } from '../../../support/app.js';
import { until } from '../../../support/async.js';
import { atomic, POOL_SIZE } from '../bank/app.js';
import { Probe } from '../bank/probe.js';
import { Store } from '../bank/store.js';

const BATCHES = 30;
const FIND_OWNER = `select owner from accounts where name = 'ada'`;

@Injectable()
class JoiningGuard {
  constructor(
    private readonly store: Store,
    private readonly probe: Probe,
  ) {}

  async canActivate() {
    await this.store.query(FIND_OWNER);
    this.probe.record('guard queried');
    return true;
  }
}

/** Stands for a guard whose library cannot be given the transaction. */
@Injectable()
class OutsideGuard {
  constructor(
    private readonly store: Store,
    private readonly probe: Probe,
  ) {}

  async canActivate(context) {
    await oncePerBatch(context, OutsideGuard, async () => {
      await this.store.queryPool(FIND_OWNER);
      this.probe.record('guard queried');
    });
    return true;
  }
}

export function pool(withBank, database, { kind }) {
  const { Actions, Action, call, credit, debit } = kind;

  @Actions('Vault')
  class Vault {
    @Action() @UseGuards(JoiningGuard) open() {}
  }

  /** The batches are held until they have every connection, so a guard that needed one would hang. */
  async function sendAll({ batch, probe }, ...calls) {
    const body = atomic(call('Bank.hold'), ...calls);
    const answers = Promise.all(Array.from({ length: BATCHES }, () => batch(body)));
    await until(() => probe.count('held') === POOL_SIZE);
    probe.record('released');

    expect(new Set(codes((await answers).flat()))).toEqual(new Set(['success']));
    expect(probe.count('guard queried')).toBe(BATCHES);
    expect(await database.amounts()).toHaveLength(2 * BATCHES);
  }

  it('30 batches, pool of 5, guard in the transaction', () =>
    withBank({ actions: [Vault] }, (bank) => sendAll(bank, debit, call('Vault.open'), credit)));

  it('30 batches, pool of 5, guard with oncePerBatch', () =>
    withBank({ providers: [{ provide: APP_GUARD, useClass: OutsideGuard }] }, (bank) =>
      sendAll(bank, debit, credit),
    ));

  it('deadlineMs ends the wait for a connection', () =>
    withBank({ batch: { deadlineMs: 750 } }, async ({ app, batch, probe }) => {
      const holdConnection = () =>
        app.get(Store).hooks.transaction(async () => {
          probe.record('held');
          await probe.seen('released');
        });
      const holders = Promise.all(Array.from({ length: POOL_SIZE }, holdConnection));
      await until(() => probe.count('held') === POOL_SIZE);

      const items = await batch(atomic(debit, credit));
      probe.record('released');
      await Promise.all([holders, probe.seen('transaction ended')]);
      expect(codes(items)).toEqual(['call_skipped_error', 'call_skipped_error']);
      expect(await database.amounts()).toEqual([]);
    }));
}
