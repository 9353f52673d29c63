import { ConflictException, NotFoundException } from '@nestjs/common';
import fc from 'fast-check';
import { Jsend } from 'nestjs-jsend';
import {
  catchError,
  concatMap,
  defaultIfEmpty,
  delay,
  EMPTY,
  endWith,
  ignoreElements,
  map,
  mergeMap,
  of,
  startWith,
  toArray,
} from 'rxjs';
import { adapters } from '../../support/app.js';
import { expectSameData, expectSameMessage, useBothApps } from '../../support/comparison.js';

const fail = (exception) => {
  throw exception;
};
// Without the module, a promise that nobody awaits would end the process.
const rejected = (exception) => {
  const promise = Promise.reject(exception);
  promise.catch(() => undefined);
  return promise;
};
const piping = (operator) => (next) => next.handle().pipe(operator);

/** These run the handler, and refuse nothing on purpose. */
const passing = {
  plain: (next) => next.handle(),
  async: async (next) => next.handle(),
  boxing: piping(concatMap(async (value) => ({ boxed: await value }))),
  erasing: piping(map(() => undefined)),
  promising: piping(map((value) => Promise.resolve(value))),
  thenable: piping(map((value) => ({ then: (resolve) => resolve(value) }))),
  late: piping(delay(0)),
  doubling: piping(mergeMap((value) => [value, value])),
  before: piping(startWith('first')),
  after: piping(endWith('last')),
  rejectingFirst: (next) => next.handle().pipe(startWith(rejected(new Error('Early')))),
  counting: (next) =>
    next.handle().pipe(
      toArray(),
      map(({ length }) => length),
    ),
  empty: piping(ignoreElements()),
  stumbling: piping(map(() => fail(new TypeError('Secret')))),
  recovering: piping(catchError(() => of('fallback'))),
};
const deciding = {
  answering: () => of({ cached: true }),
  refusing: () => fail(new ConflictException('Before')),
  failing: piping(map(() => fail(new ConflictException('After')))),
  rejecting: piping(map(() => rejected(new ConflictException('Later')))),
};
const interceptors = { ...passing, ...deciding };

const awaiting = ['plain', 'async', 'boxing', 'promising', 'thenable', 'late', 'recovering'];

const deliveries = {
  value: (value) => value,
  promise: async (value) => value,
  observable: (value) => of('earlier', value),
  promised: (value) => of(Promise.resolve(value)),
};
const handlers = {
  ...deliveries,
  nothing: () => undefined,
  empty: () => EMPTY,
  throwing: () => fail(new NotFoundException('Gone')),
  rejecting: () => Promise.reject(new Error('Secret')),
};

const nameIn = (table) => fc.constantFrom(...Object.keys(table));
// `rejectingFirst` may only be outermost. Another interceptor could drop or await its rejection.
const chainOf = (table) =>
  fc.array(nameIn(table), { maxLength: 3 }).filter((chain) => !chain.includes('rejectingFirst', 1));
const values = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value)));
const sceneOf = (chain, handler, value) => ({
  interceptors: chain.map((name) => interceptors[name]),
  handler: () => handlers[handler](value),
});
const options = { seed: 20261220, numRuns: 150 };

/** The module treats an observable with no value as an empty result. This makes plain Nest do so too. */
function withEmptyAsResult({ interceptors: [first = passing.plain, ...rest], handler }) {
  const outermost = async (next) => (await first(next)).pipe(defaultIfEmpty(undefined));
  return { handler, interceptors: [outermost, ...rest] };
}

describe.each(adapters)('any chain of interceptors on %s', (adapter) => {
  const apps = useBothApps(adapter);

  async function askRouteAndAction(scene) {
    const answer = await apps.askWrapped(scene);
    const statusCode = answer.status < 400 ? undefined : answer.status;
    const { code, ...envelope } = JSON.parse(answer.text);
    // An action's unexpected error has a code of its own.
    expect(await apps.askAction(scene)).toEqual({
      ...envelope,
      statusCode,
      code: statusCode === 500 ? expect.anything() : code,
    });
    return answer;
  }

  it('gives what Nest alone gives, on a route and in a batch', () =>
    fc.assert(
      fc.asyncProperty(chainOf(interceptors), nameIn(handlers), values, async (...given) => {
        const scene = sceneOf(...given);
        const bare = await apps.askBare(withEmptyAsResult(scene));
        const expectAgreement = bare.status < 400 ? expectSameData : expectSameMessage;
        expectAgreement(await askRouteAndAction(scene), bare);
      }),
      options,
    ));

  it('keeps a returned failure', () =>
    fc.assert(
      fc.asyncProperty(chainOf(passing), nameIn(deliveries), values, async (chain, how, data) => {
        // These would end the request before the handler has given its failure.
        const hasEarlierValue = how === 'observable' || chain.includes('before');
        fc.pre(!hasEarlierValue || !chain.includes('stumbling'));
        fc.pre(how !== 'promised' || chain.every((name) => awaiting.includes(name)));
        const scene = sceneOf(chain, how, Jsend.fail(data, { code: 404 }));
        const { status, text } = await askRouteAndAction(scene);
        expect([status, JSON.parse(text)]).toEqual([404, { status: 'fail', data, code: 404 }]);
      }),
      options,
    ));
});
