import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Header,
  UseInterceptors,
} from '@nestjs/common';
import { Keyv } from 'keyv';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { catchError, map, of } from 'rxjs';
import { adapters, call, success, withApp } from '../../support/app.js';

const piping = (operator) => ({ intercept: (_context, next) => next.handle().pipe(operator) });
const report = { status: 'fail', data: 'A row of a report.' };
class Cache extends CacheInterceptor {
  trackBy(context) {
    return context.getClass().name;
  }
}

describe.each(adapters)('a result that has an envelope already, on %s', (adapter) => {
  /** Asks a route, its action and a service twice each, and gives the log. */
  function logsOf(handler, interceptors, data) {
    @Controller()
    @ActionService('Route')
    @UseInterceptors(...interceptors)
    class PostsController {
      @Get() @Action() find() {
        return handler();
      }
    }
    @ActionService('Service')
    @UseInterceptors(...interceptors)
    class PostsService {
      @Action() find() {
        return handler();
      }
    }
    const imports = [CacheModule.register({ stores: [new Keyv()] })];
    const config = { imports, controllers: [PostsController], providers: [PostsService] };
    return withApp(adapter, config, async ({ http, batch, logs }) => {
      // Nest 10 warns at start-up when the machine is slow.
      logs.splice(0);
      const body = success(data);
      for (let round = 0; round < 2; round++) {
        await http.get('/').expect(200, body);
        expect(await batch([call('Route.find'), call('Service.find')])).toEqual([body, body]);
      }
      return logs.map(({ level, text }) => `${level} ${text}`);
    });
  }
  const oneEach = ['PostsController', 'PostsService'].map((name) =>
    expect.stringMatching(`^warn ${name}.find: its result has an envelope already`),
  );

  it('says once for each handler what the client gets, and each remedy', async () => {
    const logs = await logsOf(() => 1, [piping(map((data) => success(data)))], success(1));
    expect(logs).toEqual(oneEach);
    expect(logs[0]).toContain('gets {"status":"success","data":{"status":"success",…}}');
    expect(logs[0]).toMatch(
      /APP_INTERCEPTOR.*@Cacheable.*throw Jsend\.fail.*Jsend\.success\(data\)/,
    );
  });

  it.each([
    ['a fail as plain JSON', report],
    ['an error as plain JSON', { status: 'error', message: 'Down' }],
  ])('warns of %s', async (_name, result) => {
    expect(await logsOf(() => result, [], result)).toEqual(oneEach);
  });

  it('warns of a wrapper that is not JSend', async () => {
    const wrap = (data) => ({ ok: true, data });
    const logs = await logsOf(() => [1], [piping(map(wrap))], wrap([1]));
    expect(logs).toEqual(oneEach);
    expect(logs[0]).toContain('gets {"status":"success","data":{"data":…,…}}');
  });

  it('warns of a wrapper that answers for an exception', async () => {
    const refuse = () => Promise.reject(new Error('No'));
    expect(await logsOf(refuse, [piping(catchError(() => of(report)))], report)).toEqual(oneEach);
  });

  it.each([
    ['alone', []],
    ['behind a cache', [Cache]],
    ['behind a cache and a serializer', [Cache, ClassSerializerInterceptor]],
  ])('is silent for an explicit success, %s', async (_name, interceptors) => {
    expect(await logsOf(() => Jsend.success(report), interceptors, report)).toEqual([]);
  });

  it("is silent for an interceptor's explicit success", async () => {
    const wrapper = piping(map((data) => Jsend.success({ data })));
    expect(await logsOf(() => 1, [wrapper], { data: 1 })).toEqual([]);
  });

  class Job {
    status = 'success';
    get data() {
      throw new Error('Not loaded');
    }
  }
  it.each([
    { status: 'open', data: 1 },
    { status: 'error' },
    { data: [1], total: 1 },
    [report],
    new Job(),
  ])('is silent for %j', async (result) => {
    const data = JSON.parse(JSON.stringify(result));
    expect(await logsOf(() => result, [piping(map((it) => it))], data)).toEqual([]);
  });

  it('is silent for a response that is not wrapped', () => {
    @Controller()
    class JsonApiController {
      @Get()
      @Header('content-type', 'application/vnd.api+json')
      @UseInterceptors(piping(map((data) => ({ data }))))
      find() {
        return 1;
      }
    }
    return withApp(adapter, { controllers: [JsonApiController] }, async ({ http, logs }) => {
      logs.splice(0);
      await http.get('/').expect(200, { data: 1 });
      expect(logs).toEqual([]);
    });
  });
});
