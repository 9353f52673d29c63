import { CacheInterceptor, CacheKey, CacheModule } from '@nestjs/cache-manager';
import { Controller, Get, NotFoundException, Req } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Keyv } from 'keyv';
import { Action, ActionDispatcher, ActionService, Jsend, Respond } from 'nestjs-jsend';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';
import { endpoints, throwing } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';
import { everyWay, succeeded } from './support/ways.js';

// Keyv writes JSON text to its store, as it does to Redis.
const store = new Map();
beforeEach(() => store.clear());

const cache = () => CacheModule.register({ stores: [new Keyv({ store })] });
const globalCache = { provide: APP_INTERCEPTOR, useClass: CacheInterceptor };

describe.each(everyWay)('a JSON cache with @CacheKey on $way, on $adapter', ({ adapter, ask }) => {
  let runs;
  beforeEach(() => {
    runs = 0;
  });
  const cached = (run, ...decorators) => ({
    decorators: [CacheKey('key'), ...decorators],
    run: () => {
      runs++;
      return run();
    },
  });
  const lookalike = { status: 'fail', data: 'A row of a report.' };
  const { controllers, providers } = endpoints({
    plain: cached(() => ({ at: new Date(0) })),
    lookalike: cached(() => lookalike),
    respond: cached(() => 1, Respond({ status: 'success', message: 'Found' })),
    reply: cached(() => Jsend.success([1])),
    fail: cached(() => Jsend.fail({ id: 'No such post.' }, { statusCode: 404 })),
    error: cached(() => Jsend.error('Try later.', { statusCode: 503 })),
    thrown: cached(throwing(() => new NotFoundException())),
  });
  const app = useApp(adapter, {
    imports: [cache()],
    controllers,
    providers: [...providers, globalCache],
  });
  const askTwice = async (name) => [await ask(app, name), await ask(app, name)];

  it.each([
    ['plain', succeeded({ at: '1970-01-01T00:00:00.000Z' })],
    ['lookalike', succeeded(lookalike)],
    ['reply', succeeded([1])],
    ['respond', succeeded(1, { message: 'Found' })],
  ])('answers %s from the store, wrapped once', async (name, expected) => {
    expect(await askTwice(name)).toEqual([expected, expected]);
    expect(runs).toBe(1);
    expect([...store.values()]).toEqual([expect.any(String)]);
  });

  it.each([
    ['fail', { status: 'fail', statusCode: 404, data: { id: 'No such post.' } }],
    ['error', { status: 'error', statusCode: 503, message: 'Try later.' }],
    ['thrown', { status: 'fail', statusCode: 404 }],
  ])('never makes a success of %s', async (name, expected) => {
    expect(await askTwice(name)).toMatchObject([expected, expected]);
  });
});

describe.each(adapters)('a JSON cache by URL, on %s', (adapter) => {
  let visits = 0;

  @ActionService('Company')
  class CompanyService {
    @Action() salaries() {
      return 'salaries';
    }
    @Action() news() {
      return 'news';
    }
    @Action() visit() {
      return ++visits;
    }
  }
  const calls = [call('Company.salaries'), call('Company.news')];

  @Controller()
  class PagesController {
    constructor(private readonly dispatcher: ActionDispatcher) {}

    @Get('dashboard') dashboard(@Req() request) {
      return this.dispatcher.handleRequests(request, calls);
    }
    @Get('missing') missing() {
      return Jsend.fail('No such page.', { statusCode: 404 });
    }
  }

  const app = useApp(adapter, {
    imports: [cache()],
    controllers: [PagesController],
    providers: [CompanyService, globalCache],
  });

  it('gives each call of a GET route its own result, and caches the route', async () => {
    const body = success([success('salaries'), success('news')]);
    await app.http.get('/dashboard').expect('x-cache', 'MISS').expect(200, body);
    await app.http.get('/dashboard').expect('x-cache', 'HIT').expect(200, body);
  });

  it('keeps a returned fail that is asked for twice', async () => {
    const body = { status: 'fail', data: 'No such page.', code: 404 };
    await app.http.get('/missing').expect(404, body);
    await app.http.get('/missing').expect(404, body);
  });

  it('keeps the whole page of the pagination recipe', () => {
    const { TitlesController } = loadRecipe('titles.controller.ts', ['docs/results.md']);
    const page = success({ items: ['Three'], page: 2, total: 3 });
    return withApp(
      adapter,
      { imports: [cache()], controllers: [TitlesController] },
      async (own) => {
        await own.http.get('/titles?page=2').expect('x-cache', 'MISS').expect(200, page);
        await own.http.get('/titles?page=2').expect('x-cache', 'HIT').expect(200, page);
      },
    );
  });

  it('caches neither a batch nor its calls', async () => {
    const visit = call('Company.visit');
    expect(await app.batch([visit, visit])).toEqual([success(1), success(2)]);
    expect(await app.batch([visit, visit])).toEqual([success(3), success(4)]);
    expect(store.size).toBe(0);
  });
});
