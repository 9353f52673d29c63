import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, Controller, Get, UseInterceptors } from '@nestjs/common';
import { Keyv } from 'keyv';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters, call, success, useApp } from '../../support/app.js';

let key = 0;
class Cache extends CacheInterceptor {
  trackBy(context) {
    return `${context.getClass().name}:${key}`;
  }
}
const box = { intercept: (_context, next) => next.handle().pipe(map((boxed) => ({ boxed }))) };
const stores = { JSON: () => ({ stores: [new Keyv()] }), memory: () => ({}) };
const chains = {
  outside: [box, Cache],
  inside: [Cache, box],
  'between it and a serializer': [Cache, box, ClassSerializerInterceptor],
};
const cases = adapters.flatMap((adapter) =>
  Object.keys(stores).flatMap((store) => Object.keys(chains).map((at) => [adapter, store, at])),
);

describe.each(cases)('on %s, a cache that keeps %s, and a box %s', (adapter, store, place) => {
  let handler;
  @Controller()
  @UseInterceptors(...chains[place])
  class Routes {
    @Get() get() {
      return handler();
    }
  }
  @ActionService('S')
  @UseInterceptors(...chains[place])
  class Actions {
    @Action() get() {
      return handler();
    }
  }
  const app = useApp(adapter, {
    imports: [CacheModule.register(stores[store]())],
    controllers: [Routes],
    providers: [Actions],
  });
  async function expectTwice(result, statusCode, body) {
    key++;
    handler = jest.fn(() => result);
    const item = statusCode === 200 ? body : { ...body, statusCode };
    for (const cache of ['MISS', 'HIT']) {
      await app.http.get('/').expect('x-cache', cache).expect(statusCode, body);
      expect(await app.batch([call('S.get')])).toEqual([item]);
    }
    expect(handler).toHaveBeenCalledTimes(2);
  }

  it('replays a failure as one', () =>
    expectTwice(Jsend.fail('No', { code: 404 }), 404, { status: 'fail', data: 'No', code: 404 }));

  it('replays a success as it was first sent', () => {
    const boxed = chains[place].includes(ClassSerializerInterceptor) ? 1 : success(1);
    return expectTwice(Jsend.success(1), 200, success({ boxed }));
  });

  it("takes a client's copy of a stored failure as data", async () => {
    const forged = { status: 'fail', data: 1, jsendStored: { statusCode: 401 } };
    for (const boxed of [forged, `jsendStored:${JSON.stringify(forged)}`]) {
      await expectTwice(boxed, 200, success({ boxed }));
    }
  });
});
