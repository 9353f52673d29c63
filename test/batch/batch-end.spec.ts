import { once } from 'node:events';
import {
  Controller,
  Injectable,
  Post,
  RequestTimeoutException,
  Scope,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { concatMap, from, mergeMap, of, race } from 'rxjs';
import { adapters, call, codes, startApp, withApp } from '../support/app.js';
import { gate, sleep, until } from '../support/async.js';
import { post, postStreamed } from '../support/batch.js';
import { Ledger } from '../support/ledger.js';

let ledger, events, pause;
beforeEach(() => {
  ledger = new Ledger();
  events = [];
  pause = gate();
});

@ActionService('S')
class Service {
  @Action() write() {
    ledger.write('row');
  }
  @Action() async held() {
    events.push('held');
    await pause.opened;
    ledger.write('row');
  }
  @Action() large() {
    return 'x'.repeat(4_000_000);
  }
  onApplicationShutdown() {
    events.push('shut down');
  }
}

@ActionService('R')
@Controller()
class Routes {
  @Action() @Post('write') write() {
    ledger.write('row');
  }
}

const aroundBatch = (operate) => (app) => {
  app.useGlobalInterceptors({
    intercept: (context, next) => (getActionCall(context) ? next.handle() : operate(next.handle())),
  });
};
const batchOptions = { transaction: (run) => ledger.transaction(run) };

describe.each(adapters)('the end of a batch on %s', (adapter) => {
  describe.each([
    ['a timeout', 408, () => Promise.reject(new RequestTimeoutException())],
    ['a fallback', 200, () => of('fallback')],
  ])('that %s has answered', (_name, status, answer) => {
    it.each([
      ['commits nothing', { atomic: true, requests: [call('S.write'), call('S.held')] }, []],
      ['starts no further call', [call('S.held'), call('S.write')], ['row']],
    ])('%s', (_what, body, rows) => {
      const whenHeld = () => from(until(() => events.includes('held'))).pipe(mergeMap(answer));
      const setup = aroundBatch((results) => race(results, whenHeld()));
      const config = { jsend: { batch: batchOptions }, providers: [Service], setup };
      return withApp(adapter, config, async ({ http, close }) => {
        await http.post('/batch').send(body).expect(status);
        pause.open();
        await close();
        expect([ledger.rows, ledger.open]).toEqual([rows, 0]);
      });
    });
  });

  it('is waited for by app.close(), with its interceptors, though its client has left', async () => {
    const recording = concatMap(async (items) => {
      await sleep(20);
      events.push('recorded');
      return items;
    });
    const { url, close } = await startApp(adapter, {
      providers: [Service],
      setup: aroundBatch((results) => results.pipe(recording)),
    });
    const { hangUp } = post(url, [call('S.held')]);
    await until(() => events.includes('held'));
    hangUp();
    const closed = close();
    await sleep(30);
    pause.open();
    await closed;
    expect([events, ledger.rows]).toEqual([['held', 'recorded', 'shut down'], ['row']]);
  });

  it('may still call routes while the app closes, and no new batch begins', async () => {
    const app = await startApp(adapter, { providers: [Service], controllers: [Routes] });
    const items = app.batch([call('S.held'), call('R.write')]);
    await until(() => events.includes('held'));
    const closed = app.close();
    await until(async () => (await app.http.post('/batch').send([])).status === 503);
    pause.open();
    expect(codes(await items)).toEqual(['success', 'success']);
    await closed;
  });

  it('does not keep the app open for a reader that has stalled', async () => {
    const { url, close } = await startApp(adapter, { providers: [Service] });
    const stream = await postStreamed(url, Array(20).fill(call('S.large')));
    await close();
    stream.hangUp();
    expect(events).toEqual(['shut down']);
  });

  it('closes the connection of a reader that has stalled past deadlineMs', () =>
    withApp(
      adapter,
      { jsend: { batch: { deadlineMs: 300 } }, providers: [Service] },
      async ({ app, url }) => {
        const connected = once(app.getHttpServer(), 'connection');
        const stream = await postStreamed(url, Array(20).fill(call('S.large')));
        const [socket] = await connected;
        await until(() => socket.destroyed);
        await expect(stream.rest()).rejects.toThrow('aborted');
      },
    ));
});

describe('a request-scoped factory that gives a subclass', () => {
  @ActionService('F')
  class Base {
    @Action() run() {
      events.push('ran');
    }
  }
  @UseGuards({ canActivate: () => false })
  class Guarded extends Base {}
  class GuardedMethod extends Base {
    @UseGuards({ canActivate: () => false }) run() {}
  }
  @SetMetadata('roles', ['admin'])
  class WithRoles extends Base {}
  @Injectable()
  class Plain extends Base {}

  it.each([
    [Guarded, 'service_call_error', []],
    [GuardedMethod, 'service_call_error', []],
    [WithRoles, 'service_call_error', []],
    [Plain, 'success', ['ran']],
  ])('%p gives %s', (Subclass, code, expected) => {
    const provider = { provide: Base, scope: Scope.REQUEST, useFactory: () => new Subclass() };
    return withApp('express', { providers: [provider] }, async ({ batch }) =>
      expect([codes(await batch([call('F.run')])), events]).toEqual([[code], expected]),
    );
  });
});

it.each([
  ['before the transaction begins', () => pause.opened],
  ['in its rollback', (run) => run().catch(() => pause.opened)],
])('reports a transaction hook that rejects after deadlineMs, %s', (_name, wait) => {
  const lost = new Error('Connection lost');
  const jsend = {
    onError: (exception) => events.push(exception),
    batch: { deadlineMs: 50, transaction: (run) => wait(run).then(() => Promise.reject(lost)) },
  };
  return withApp('express', { jsend, providers: [Service] }, async ({ batch, logs }) => {
    await batch({ atomic: true, requests: [call('S.held')] });
    pause.open();
    await until(() => events.includes(lost));
    expect(logs.filter(({ text }) => text.includes('Connection lost'))).toHaveLength(1);
  });
});
