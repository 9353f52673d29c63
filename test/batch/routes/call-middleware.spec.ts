import { AsyncLocalStorage } from 'node:async_hooks';
import {
  Catch,
  ConflictException,
  Controller,
  Inject,
  Injectable,
  Post,
  Req,
  Res,
  Scope,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Action, ActionDispatcher, ActionService, getActionCall } from 'nestjs-jsend';
import { catchError, of } from 'rxjs';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf, guard, responseOf, statuses } from '../../support/batch.js';

const storage = new AsyncLocalStorage();
let urls, stored, refusesCalls;
beforeEach(() => {
  urls = [];
  stored = [];
  refusesCalls = false;
});

/** Opens the store anew for each request, and so drops a transaction that was in it. */
const opensStore = (app) => {
  app.use((request, response, next) => {
    urls.push(request.url);
    if (urls.length > 1 && refusesCalls) {
      response.writeHead(429).end();
      return;
    }
    storage.run(new Map([['url', request.url]]), next);
  });
};

const asUser = guard(async (context) => {
  storage.getStore().set('user', getActionCall(context).id);
  await sleep(2);
});

@Injectable({ scope: Scope.REQUEST })
class Visit {
  count = 0;
  constructor(@Inject(REQUEST) readonly request) {}
}

@ActionService('S')
class Service {
  constructor(private readonly dispatcher: ActionDispatcher) {}
  @Action() @UseGuards(asUser) user() {
    return storage.getStore().get('user');
  }
  @Action() login(@Req() request, @Res({ passthrough: true }) response) {
    Object.assign(request, { user: 'ada', other: true });
    response.header('set-cookie', 'sid=1');
  }
  @Action() me(@Req() { user, other, headers }) {
    return { user, other, cookie: headers.cookie };
  }
  @Action() busy(@Res({ passthrough: true }) response) {
    response.header('retry-after', '3');
    throw new ConflictException();
  }
  @Action() broken() {
    throw new Error('Broken');
  }
  @Action() async nested(@Req() request) {
    const requests = ['a', 'b'].map((id) => call('S.user', null, { id }));
    return dataOf(await this.dispatcher.handleRequests(request, { parallel: true, requests }));
  }
}

@ActionService('V')
class Scoped {
  constructor(private readonly visit: Visit) {}
  @Action() next(@Req() request) {
    return [++this.visit.count, this.visit.request === request];
  }
}

describe.each(adapters)("middleware: 'call' on %s", (adapter) => {
  const app = useApp(adapter, {
    jsend: { batch: { middleware: 'call' } },
    providers: [Service, Scoped, Visit],
    setup: opensStore,
  });

  it('gives each call its own request and stores', async () => {
    const requests = ['a', 'b'].map((id) => call('S.user', null, { id }));
    const { body } = await app.http.post('/batch?org=1').send({ parallel: true, requests });
    expect([dataOf(body.data), urls]).toEqual([['a', 'b'], Array(3).fill('/batch?org=1')]);
  });

  it('does so in a batch that a call dispatches', async () =>
    expect(await app.batch([call('S.nested')])).toEqual([success(['a', 'b'])]));

  it('gives each call its own request-scoped providers', async () =>
    expect(dataOf(await app.batch([call('V.next'), call('V.next')]))).toEqual([
      [1, true],
      [1, true],
    ]));

  it('passes on a sign-in alone', async () => {
    const { body, headers } = await app.http.post('/batch').send([call('S.login'), call('S.me')]);
    expect(body.data[1].data).toEqual({ user: 'ada', cookie: 'sid=1' });
    expect(headers['set-cookie']).toEqual(['sid=1']);
  });

  it("gives a service's usual items", async () =>
    expect(await app.batch([call('S.busy'), call('S.broken')])).toMatchObject([
      { statusCode: 409, retryAfter: 3 },
      { statusCode: 500, code: 'service_call_error' },
    ]));

  it("takes the middleware's refusal", async () => {
    refusesCalls = true;
    expect(statuses(await app.batch([call('S.me')]))).toEqual([429]);
  });

  it("runs none for a job's batch", async () => {
    const items = await app.app
      .get(ActionDispatcher)
      .handleRequests({ headers: {} }, [call('S.me')]);
    expect([items, urls]).toEqual([[success({})], []]);
  });
});

it("warns of middleware: 'call' with no batch route", () =>
  withApp(
    'express',
    { jsend: { batchRoute: false, batch: { middleware: 'call' } }, providers: [Service] },
    ({ logs }) => expect(logs[0].text).toContain('there is no batch route'),
  ));

@Catch()
class ForgivingFilter {
  catch(_exception, host) {
    responseOf(host).status(200).send('fine');
  }
}

const forgiving = { intercept: (_context, next) => next.handle().pipe(catchError(() => of(1))) };

class Writer {
  write() {
    (storage.getStore().get('rows') ?? stored).push('row');
    return storage.getStore().get('url');
  }
}

@ActionService('Routes')
@Controller()
class WritingRoutes extends Writer {
  @Action() @Post('add') add() {
    return this.write();
  }
  @Action() @Post('fail') fail() {
    throw new ConflictException();
  }
  @Action() @Post('forgiven') @UseFilters(ForgivingFilter) @UseInterceptors(forgiving) forgiven() {
    return this.write();
  }
}

@ActionService('Services')
class WritingService extends Writer {
  @Action() add() {
    return this.write();
  }
  @Action() fail() {
    throw new ConflictException();
  }
  @Action() @UseInterceptors(forgiving) forgiven() {
    return this.write();
  }
}

async function transaction(run) {
  const rows = [];
  await storage.run(new Map([...storage.getStore(), ['rows', rows]]), run);
  stored.push(...rows);
}

const hasRows = () => storage.getStore().has('rows');

const cases = adapters.flatMap((adapter) => ['Routes', 'Services'].map((kind) => [kind, adapter]));

describe.each(cases)('an atomic batch of %s with real requests, on %s', (kind, adapter) => {
  const atomic = (...names) => ({
    atomic: true,
    requests: names.map((name) => call(`${kind}.${name}`)),
  });
  const using = (batch, setup, test) =>
    withApp(
      adapter,
      {
        jsend: { batch: { transaction, middleware: 'call', ...batch } },
        controllers: [WritingRoutes],
        providers: [WritingService],
        setup,
      },
      test,
    );
  const inheritsStore = (app) => {
    app.use((_request, _response, next) => {
      urls.push('');
      return storage.run(new Map([...(storage.getStore() ?? []), ['url', urls.length]]), next);
    });
  };

  it('keeps a transaction that middleware drops', () =>
    using({}, opensStore, async ({ batch }) => {
      expect(codes(await batch(atomic('add', 'fail')))).toEqual(['call_rolled_back_error', 409]);
      expect(stored).toEqual([]);
      expect(dataOf(await batch(atomic('add', 'add')))).toEqual(['/batch', '/batch']);
      expect(stored).toEqual(['row', 'row']);
    }));

  it("runs in the middleware's context with inTransaction", () =>
    using({ inTransaction: async () => hasRows() }, inheritsStore, async ({ batch }) => {
      expect(dataOf(await batch(atomic('add', 'add')))).toEqual([2, 3]);
      expect(stored).toEqual(['row', 'row']);
    }));

  it.each(['add', 'forgiven'])('does not start %s outside the transaction', (name) =>
    using({ inTransaction: hasRows }, opensStore, async ({ batch }) => {
      expect(await batch(atomic(name, 'add'))).toMatchObject([
        { status: 'error', code: 'transaction_lost_error', statusCode: 500 },
        { code: 'call_skipped_error' },
      ]);
      expect(stored).toEqual([]);
    }),
  );

  it.each([
    ['says false', () => false, transaction],
    ['throws', () => Promise.reject(new Error('Aborted')), transaction],
    [
      'says false to a hook that swallows it',
      () => false,
      (run) => transaction(run).catch(() => 0),
    ],
  ])('does not commit if the last check %s', (_name, last, hook) => {
    let count = 0;
    const inTransaction = () => ++count <= 2 || last();
    return using({ inTransaction, transaction: hook }, inheritsStore, async ({ batch, logs }) => {
      expect(codes(await batch(atomic('add', 'add')))).toEqual(
        Array(2).fill('transaction_lost_error'),
      );
      expect([stored, count, logs.length]).toEqual([[], 3, 1]);
    });
  });

  it('is not asked outside an atomic batch', () =>
    using({ inTransaction: () => false }, opensStore, async ({ batch }) =>
      expect(codes(await batch([call(`${kind}.add`)]))).toEqual(['success']),
    ));

  it('gives a retrying hook what the call threw', () => {
    const causes = [];
    const noting = (run) => transaction(run).catch(({ cause }) => causes.push(cause));
    return using({ transaction: noting }, opensStore, async ({ batch }) => {
      await batch(atomic('fail'));
      expect(causes).toEqual([expect.any(ConflictException)]);
    });
  });
});
