import { Controller, Injectable, Module, Post, Req } from '@nestjs/common';
import {
  ClsPluginTransactional,
  InjectTransaction,
  TransactionHost,
} from '@nestjs-cls/transactional';
import { ClsModule } from 'nestjs-cls';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { dataOf } from '../../support/batch.js';

class Connection {
  constructor(readonly name) {}
}

const pool = new Connection('pool');
@Module({ providers: [{ provide: Connection, useValue: pool }], exports: [Connection] })
class DatabaseModule {}

const adapterOfPlugin = {
  connectionToken: Connection,
  supportsTransactionProxy: true,
  optionsFactory: () => ({
    getFallbackInstance: () => pool,
    async wrapWithTransaction(_options, work, setTransaction) {
      setTransaction(new Connection('transaction'));
      return work();
    },
  }),
};
let host;
const reads = [call('Service.read'), call('Route.read')];

@Injectable()
class Store {
  constructor(
    @InjectTransaction() private readonly connection,
    private readonly dispatcher: ActionDispatcher,
  ) {}
  read() {
    return [host.tx.name, this.connection.name];
  }
  async send(context, requests) {
    return dataOf(await this.dispatcher.handleRequests(context, requests));
  }
}

@ActionService('Service')
class Service {
  constructor(private readonly store: Store) {}
  @Action() read() {
    return this.store.read();
  }
  @Action() nest(@Req() request) {
    return this.store.send(request, reads);
  }
}

@ActionService('Route')
@Controller()
class Route {
  constructor(private readonly store: Store) {}
  @Action() @Post('read') read() {
    return this.store.read();
  }
  @Action() @Post('nest') nest(@Req() request) {
    return this.store.send(request, reads);
  }
  @Action() @Post('own') own(@Req() request) {
    return host.withTransaction(() => this.store.send(request, requests));
  }
}

const requests = [...reads, call('Service.nest'), call('Route.nest')];
const allOn = (name) => {
  const read = [name, name];
  return [read, read, [read, read], [read, read]];
};

const cases = adapters.flatMap((adapter) =>
  ['middleware', 'guard', 'interceptor'].flatMap((mode) =>
    [false, true].map((checks) => ({ adapter, mode, checks })),
  ),
);

describe.each(cases)(
  '@nestjs-cls/transactional in $mode mode, on $adapter (inTransaction: $checks)',
  ({ adapter, mode, checks }) => {
    const plugin = new ClsPluginTransactional({
      imports: [DatabaseModule],
      adapter: adapterOfPlugin,
      enableTransactionProxy: true,
    });
    const app = useApp(adapter, {
      jsend: {
        batch: {
          transaction: (run) => host.withTransaction(run),
          ...(checks && { inTransaction: () => host.isTransactionActive(), middleware: 'call' }),
        },
      },
      imports: [ClsModule.forRoot({ global: true, [mode]: { mount: true }, plugins: [plugin] })],
      setup: (own) => {
        host = own.get(TransactionHost);
      },
      providers: [Store, Service],
      controllers: [Route],
    });

    it('leaves a plain batch outside a transaction', async () =>
      expect(dataOf(await app.batch(requests))).toEqual(allOn('pool')));

    it("runs an atomic batch, and those that it dispatches, in the hook's transaction", async () =>
      expect(dataOf(await app.batch({ atomic: true, requests }))).toEqual(allOn('transaction')));

    it('keeps a transaction that a route has opened around a batch', async () =>
      expect((await app.http.post('/own')).body.data).toEqual(allOn('transaction')));

    it('keeps a transaction that a call has opened around a batch', async () =>
      expect(dataOf(await app.batch([call('Route.own')]))).toEqual([allOn('transaction')]));
  },
);
