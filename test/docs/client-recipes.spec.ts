import { Controller, Get, UnauthorizedException, UseGuards } from '@nestjs/common';
import { Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { MutationObserver, QueryObserver } from '@tanstack/query-core';
import { Action, ActionService, ActionSignal, Jsend } from 'nestjs-jsend';
import { createJsendClient, JsendFailError, JsendTransportError } from 'nestjs-jsend/client';
import { adapters, useApp } from '../support/app.js';
import { gate, until } from '../support/async.js';
import { examplesOf, recordingFetch, rejection } from '../support/client.js';
import { writeScratchFiles } from '../support/typescript.js';

const {
  FilesController,
  download,
  upload,
  allNames,
  createSessionClient,
  waitOut,
  queries,
  orderCount,
  placeOrder,
} = Object.assign(
  {},
  ...writeScratchFiles('client-recipes', {
    ...examplesOf('client-recipes.md'),
    'orders.ts': examplesOf('batch/client.md')['orders.ts'],
    'files.controller.ts': examplesOf('results.md')['files.controller.ts'],
  }).map((file) => jest.requireActual(file)),
);

let orders;
let heldSignal;
beforeEach(() => {
  orders = [];
  heldSignal = undefined;
});

const SignedIn = UseGuards({
  canActivate(context) {
    if (context.switchToHttp().getRequest().headers.authorization === 'Bearer fresh') return true;
    throw new UnauthorizedException();
  },
});

@ActionService('Orders')
class Orders {
  @Action({ unchecked: true }) place({ sku }) {
    orders.push(sku);
    return { sku };
  }
  @Action({ unchecked: true }) count({ sku }, @ActionSignal() signal) {
    if (sku === 'unknown') throw Jsend.fail('No such product');
    if (sku === 'held') {
      heldSignal = signal;
      return new Promise((resolve) => {
        signal.onabort = resolve;
      });
    }
    return orders.filter((each) => each === sku).length;
  }
  @Action({ unchecked: true }) @SignedIn placeAsMember(args) {
    return this.place(args);
  }
  @Action({ unchecked: true }) @UseGuards(ThrottlerGuard) placeSlowly(args) {
    return this.place(args);
  }
}

@Controller()
class Routes {
  @Get('me') @SignedIn me() {
    return 'Ada';
  }
  @Get('daily') @UseGuards(ThrottlerGuard) @Throttle({ default: { ttl: 86_400_000 } }) daily() {}
}

describe.each(adapters)('the client recipes on %s', (adapter) => {
  const app = useApp(adapter, {
    imports: [ThrottlerModule.forRoot([{ limit: 1, ttl: 1000 }])],
    providers: [Orders],
    controllers: [Routes],
  });

  describe('refreshing a token', () => {
    it('refreshes once for all the refused calls, and repeats no write', async () => {
      const refreshed = gate();
      const refresh = jest.fn(() => refreshed.opened);
      const client = createSessionClient(app.url, 'expired', refresh);
      const { place, placeAsMember } = client.actions.Orders;
      const calls = [place({ sku: 'a' }), placeAsMember({ sku: 'b' }), placeAsMember({ sku: 'c' })];
      await until(() => refresh.mock.calls.length);
      const startedMeanwhile = client.get('/me');
      refreshed.open('fresh');
      expect(await Promise.all(calls)).toEqual([{ sku: 'a' }, { sku: 'b' }, { sku: 'c' }]);
      expect(await startedMeanwhile).toBe('Ada');
      expect(orders.sort()).toEqual(['a', 'b', 'c']);
      expect(refresh).toHaveBeenCalledTimes(1);
    });

    it('gives up on a failed refresh or a second 401, and tries anew for the next call', async () => {
      const refresh = jest
        .fn()
        .mockRejectedValueOnce('signed out')
        .mockResolvedValueOnce('useless')
        .mockResolvedValueOnce('fresh');
      const client = createSessionClient(app.url, 'expired', refresh);
      expect(await rejection(client.get('/me'))).toBe('signed out');
      expect(await rejection(client.get('/me'))).toMatchObject({ statusCode: 401 });
      expect(await client.get('/me')).toBe('Ada');
    });
  });

  describe('waiting out a rate limit', () => {
    it('gets a throttled call through', async () => {
      const retry = jest.fn(waitOut);
      const { placeSlowly } = createJsendClient({ baseUrl: app.url, retry }).actions.Orders;
      await Promise.all([placeSlowly({ sku: 'a' }), placeSlowly({ sku: 'b' })]);
      expect(orders.sort()).toEqual(['a', 'b']);
      expect(retry.mock.calls[0][0].body.retryAfter).toBe(1);
    });

    it('does not wait a day', async () => {
      const client = createJsendClient({ baseUrl: app.url, retry: waitOut });
      await client.get('/daily');
      const error = await rejection(client.get('/daily'));
      expect(Number(error.headers.get('retry-after'))).toBeGreaterThan(80_000);
    });
  });

  describe('TanStack Query', () => {
    let client;
    let sent;
    beforeEach(() => {
      const fetch = recordingFetch();
      ({ sent } = fetch);
      client = createJsendClient({ baseUrl: app.url, stream: true, fetch });
    });
    afterEach(() => queries.clear());

    it('refetches a query after the mutation', async () => {
      const count = new QueryObserver(queries, orderCount(client, 'a'));
      const unsubscribe = count.subscribe(() => {});
      await until(() => count.getCurrentResult().data === 0);
      expect(await new MutationObserver(queries, placeOrder(client)).mutate({ sku: 'a' })).toEqual({
        sku: 'a',
      });
      expect(count.getCurrentResult().data).toBe(1);
      unsubscribe();
    });

    it('shares one request, does not retry a fail, and cancels on the server', async () => {
      const [held, quick, refused] = ['held', 'a', 'unknown'].map((sku) =>
        queries.fetchQuery(orderCount(client, sku)).catch((error) => error),
      );
      expect(await quick).toBe(0);
      expect(await refused).toBeInstanceOf(JsendFailError);
      await queries.cancelQueries();
      await held;
      await until(() => heldSignal.aborted);
      expect(sent.map(({ calls }) => calls.length)).toEqual([3]);
    });
  });
});

describe('files and pages', () => {
  const app = useApp('express', { controllers: [FilesController] });

  it('downloads, uploads and follows a cursor', async () => {
    const client = createJsendClient({ baseUrl: app.url });
    expect(await (await download(client)).text()).toBe('a,b');
    expect(await upload(client, new File(['Hi'], 'c.txt'))).toEqual({ size: 2 });
    const listed = [];
    for await (const name of allNames(client)) listed.push(name);
    expect(listed).toEqual(['a.txt', 'b.txt']);
  });

  it('refuses a file over the limit with a 413 fail', async () => {
    const client = createJsendClient({ baseUrl: app.url });
    const error = await rejection(upload(client, new File(['x'.repeat(1001)], 'c.txt')));
    expect(error).toMatchObject({ name: 'JsendFailError', statusCode: 413 });
  });
});

describe('how long waitOut waits', () => {
  beforeEach(() => {
    jest.useFakeTimers();
  });
  afterEach(() => {
    jest.useRealTimers();
  });
  const headers = new Headers({ 'retry-after': '7' });
  const fail = (rest, ...more) =>
    new JsendFailError({ status: 'fail', data: null, ...rest }, ...more);

  it.each([
    ["the call's own wait", fail({ retryAfter: 2 }, 429, headers), 1, [true, 2000]],
    ["a route's header", fail({}, 429, headers), 3, [true, 7000]],
    [
      "a proxy's header",
      new JsendTransportError('', { statusCode: 429, headers }),
      1,
      [true, 7000],
    ],
    ['a fourth attempt', fail({}, 429, headers), 4, [false, 0]],
    ['no wait given', fail({}, 429), 1, [false, 0]],
    ['another status', fail({}, 403, headers), 1, [false, 0]],
  ])('for %s', async (_name, error, attempt, expected) => {
    const start = Date.now();
    const again = waitOut(error, attempt);
    await jest.runAllTimersAsync();
    expect([await again, Date.now() - start]).toEqual(expected);
  });
});
