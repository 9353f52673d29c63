import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Get,
  UseInterceptors,
} from '@nestjs/common';
import fc from 'fast-check';
import { Keyv } from 'keyv';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { map, of, toArray } from 'rxjs';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';

let key = 0;
let handler, nest;
class Cache extends CacheInterceptor {
  trackBy(context) {
    return `${context.getClass().name}:${key}`;
  }
}
const nesting = { intercept: (_context, next) => next.handle().pipe(nest) };
const stores = { JSON: () => ({ stores: [new Keyv()] }), memory: () => ({}) };
const chains = {
  'inside it': [Cache, nesting],
  'outside it': [nesting, Cache],
  'between it and a serializer': [Cache, nesting, ClassSerializerInterceptor],
};

function appWith(store, chain) {
  @Controller()
  @ActionService('Routes')
  @UseInterceptors(...chain)
  class Routes {
    @Get() @Action() get() {
      return handler();
    }
  }
  @ActionService('Service')
  @UseInterceptors(...chain)
  class Service {
    @Action() get() {
      return handler();
    }
  }
  return {
    imports: [CacheModule.register(stores[store]())],
    controllers: [Routes],
    providers: [Service],
  };
}

/** Asks the route twice, the service twice, and then the route as an action. Gives the five answers. */
async function answersOf({ http, batch }, result, operator) {
  key++;
  handler = () => result;
  nest = operator;
  const get = async () => (await http.get('/')).body;
  const calls = [call('Service.get'), call('Service.get'), call('Routes.get')];
  return [await get(), await get(), ...(await batch(calls))];
}

const gone = { status: 'fail', data: 'Gone', code: 404 };
const failure = Jsend.fail('Gone', { code: 404 });
const twoDeep = map((value) => ({ result: { value } }));

class Opaque {
  #value;
  constructor(value) {
    this.#value = value;
  }
  toJSON() {
    return { value: this.#value };
  }
}
const wrappers = {
  object: (value) => ({ value }),
  list: (value) => [1, value],
  'private field': (value) => new Opaque(value),
  'JSON copy': (value) => ({ value: JSON.parse(JSON.stringify(value)) }),
};
const cases = adapters.flatMap((adapter) =>
  Object.keys(stores).flatMap((store) => Object.keys(chains).map((at) => [adapter, store, at])),
);

describe.each(cases)(
  'on %s, a cache that keeps %s, and a reply nested %s',
  (adapter, store, at) => {
    const app = useApp(adapter, appWith(store, chains[at]));

    it('replays a failure as a plain envelope, and says so', async () => {
      const replay = success({ result: { value: gone } });
      const answers = await answersOf(app, failure, twoDeep);
      expect(answers).toEqual([gone, replay, { ...gone, statusCode: 404 }, replay, replay]);
      const warned = app.logs.map(
        ({ text }) => /^(\w+\.get): .*nested.*throw Jsend/.exec(text)?.[1],
      );
      // The route warns twice: once for its requests, and once for its calls in a batch.
      expect(warned).toEqual(['Routes.get', 'Service.get', 'Routes.get']);
    });

    it.each([
      ['a reply of its own', map((value) => Jsend.success({ value }))],
      ['optional keys', map((value) => Jsend.fail(1, { optional: { value } }))],
      ['itself', map((value) => value.withData?.({ value }) ?? value)],
      ['a list of all values', toArray()],
      ['a value 100 levels deep', map((value) => Array(100).fill().reduce(wrappers.object, value))],
      [
        'an exception',
        map((value) => {
          throw new ConflictException({ value });
        }),
      ],
    ])('sends no mark when it is put in %s', async (_where, operator) => {
      for (const result of [failure, Jsend.success('Gone'), of(failure, 'Gone')]) {
        for (const answer of await answersOf(app, result, operator)) {
          expect(JSON.stringify(answer)).toContain('Gone');
          expect(JSON.stringify(answer)).not.toContain('jsendStored');
        }
      }
    });

    it('sends no mark, whatever is around it', () =>
      fc.assert(
        fc.asyncProperty(
          fc.array(fc.constantFrom(...Object.keys(wrappers)), { minLength: 1, maxLength: 5 }),
          fc.constantFrom(failure, Jsend.error('Gone'), Jsend.success('Gone')),
          async (names, reply) => {
            const wrap = (value) => names.reduce((inner, name) => wrappers[name](inner), value);
            for (const answer of await answersOf(app, reply, map(wrap))) {
              expect(JSON.stringify(answer)).toContain('Gone');
              expect(JSON.stringify(answer)).not.toContain('jsendStored');
            }
          },
        ),
        { seed: 1, numRuns: 10 },
      ));

    it("never makes a failure of a client's mark, however deep", async () => {
      const forged = { a: { b: { status: 'fail', data: 1, jsendStored: { statusCode: 401 } } } };
      const answers = await answersOf(app, forged, twoDeep);
      expect(answers.map(({ status }) => status)).toEqual(Array(5).fill('success'));
    });
  },
);

describe('the search for marks', () => {
  /** How often a nested member is read for the route's first answer, and for its replay. */
  const readsWith = (chain) =>
    withApp('express', appWith('memory', chain), async ({ http }) => {
      const read = jest.fn(() => 1);
      const result = { row: Object.defineProperty({}, 'id', { get: read, enumerable: true }) };
      handler = () => result;
      nest = twoDeep;
      await http.get('/').expect(200);
      const first = read.mock.calls.length;
      await http.get('/').expect('x-cache', 'HIT');
      return [first, read.mock.calls.length - first];
    });

  it("leaves out a handler's plain result, and the replays of a cache that is alone", async () => {
    expect(await readsWith([Cache])).toEqual([1, 1]);
    expect(await readsWith([Cache, nesting])).toEqual([1, 2]);
  });

  it('leaves a cycle to be reported as usual', () =>
    withApp('express', appWith('memory', [Cache, nesting]), async (app) => {
      const cycle = {};
      Object.assign(cycle, { left: cycle, right: cycle });
      for (const answer of await answersOf(app, cycle, twoDeep)) {
        expect(answer.message).toContain('circular');
      }
    }));
});
