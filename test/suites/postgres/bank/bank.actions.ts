import { ConflictException, Res } from '@nestjs/common';
import { ActionSignal } from 'nestjs-jsend';
import { sleep } from '../../../support/async.js';
import { Probe } from './probe.js';
import { Store } from './store.js';

const entry = { account: { type: 'String' }, amount: { type: 'Number' } } as const;

export function bankActions({ Actions, Action, Args }) {
  @Actions('Bank')
  class Bank {
    constructor(
      private readonly store: Store,
      private readonly probe: Probe,
    ) {}

    @Action({ args: entry })
    async add(@Args() { account, amount }) {
      await this.store.add(account, amount);
    }

    /** Writes only once the test has released it, and does not heed its signal. */
    @Action({ args: entry })
    async addLate(@Args() { account, amount }, @ActionSignal() signal) {
      signal.addEventListener('abort', () => this.probe.record('aborted'));
      await this.hold();
      // The pause gives a rollback time to finish, if it wrongly does not wait for this method.
      await Promise.race([this.probe.seen('transaction ended'), sleep(100)]);
      await this.store.add(account, amount).finally(() => this.probe.record('late write ended'));
    }

    @Action({ unchecked: true })
    async addWithFee(@Args() args) {
      args.amount += 10;
      await this.store.add(args.account, args.amount);
      return args.amount;
    }

    @Action()
    async hold() {
      this.probe.record('held');
      await this.probe.seen('released');
    }

    @Action()
    refuse() {
      throw new ConflictException();
    }

    @Action()
    async subscribe() {
      await this.store
        .query(`insert into subscribers values ('taken@example.com')`)
        .catch(() => this.probe.record('duplicate caught'));
    }

    @Action()
    async audit() {
      await this.store.query('select sum(amount) from entries');
    }

    @Action()
    async payInterest() {
      if (this.store.payInterest) await this.store.payInterest();
      else await this.store.query('update accounts set balance = balance + 1');
    }

    @Action({ args: { account: { type: 'String' } } })
    async freeze(@Args() { account }) {
      await this.store.query(`update accounts set balance = 0 where name = '${account}'`);
    }

    @Action()
    signIn(@Res({ passthrough: true }) response) {
      const cookie = `session=${this.probe.count('transaction began')}`;
      // Fastify's `header` appends a cookie; the others have Node's own method.
      if (response.appendHeader) response.appendHeader('set-cookie', cookie);
      else response.header('set-cookie', cookie);
    }
  }
  return Bank;
}
