// Small values that would cost much. Work is counted, since a clock would make these tests flaky.
import 'reflect-metadata';
import { ValidationPipe } from '@nestjs/common';
import * as transformer from 'class-transformer';
import { Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { JsendValidationPipe } from 'nestjs-jsend';
import {
  argumentTransforms,
  inSequence,
} from '../../../lib/batch/actions/arguments/argument-transforms.js';
import { toFieldMap } from '../../../lib/validation/field-map.js';

const body = (metatype) => ({ type: 'body', metatype });
const ours = (extra) => (type, value, options) =>
  new JsendValidationPipe({ ...options, ...extra }).transform(value, body(type));
const onAction = (Pipe) => async (type, value, options) => {
  const pipe = new Pipe({ whitelist: true, transform: true, ...options });
  return inSequence(
    argumentTransforms({ kind: 'dto', transforms: [], metadata: body(type) }, [pipe], {}),
  )(value);
};
class OwnTransform extends ValidationPipe {
  transform(value, metadata) {
    return super.transform(value, metadata);
  }
}

const PLAN = ours();
const LIBRARIES = [
  ['plans: false', ours({ plans: false })],
  ['a transformerPackage', ours({ transformerPackage: transformer })],
  ["the app's ValidationPipe, on an action", onAction(ValidationPipe)],
  ['a subclass of it, on an action', onAction(OwnTransform)],
];

const outcome = (checked) =>
  checked.then(
    () => 'accepted',
    (thrown) => thrown.getResponse().data,
  );
const limit = (text) => ({ _root: [expect.stringContaining(text)] });
const nested = (levels, wrap, leaf) => (levels === 0 ? leaf : wrap(nested(levels - 1, wrap, leaf)));
const table = (size) => Object.fromEntries(Array.from({ length: size }, (_, n) => [`k${n}`, n]));
const implicit = { transformOptions: { enableImplicitConversion: true } };

let runs;
beforeEach(() => {
  runs = 0;
});
const Counted = () => cv.ValidateBy({ name: 'counted', validator: { validate: () => ++runs } });

class List extends Array {}
class Lists {
  @cv.IsOptional()
  @cv.IsString({ each: true })
  @Transform(({ value }) => {
    runs++;
    return value;
  })
  ids: string[];
  @cv.Allow() @Type(() => Buffer) bytes: Buffer;
  @cv.Allow() @Type(() => List) list: List;
  @cv.Allow() byId: Record<string, number>;
}
class Holder {
  @cv.ValidateNested() @Type(() => Lists) items: Lists[];
  @cv.Allow() @Type(() => Lists) map: Map<string, Lists>;
  @cv.Allow() @Type(({ newObject }) => newObject.type) dynamic: unknown;
  @cv.Allow()
  @Type(() => Object, {
    discriminator: { property: 'kind', subTypes: [{ name: 'lists', value: Lists }] },
  })
  either: unknown;
  @cv.Allow() @Expose({ name: 'alias' }) renamed: string[];
  type = Lists;
}

class Twice {
  @Counted() n: number;
  @cv.IsOptional() @cv.ValidateNested() @cv.ValidateNested() @Type(() => Twice) next: Twice[];
}
class Promising {
  @cv.IsOptional() @cv.ValidatePromise() later: unknown;
  @cv.ValidateNested() @Type(() => Twice) twice: Twice;
}
class Promises {
  @cv.ValidateNested() @Type(() => Promising) all: Promising[];
}
class Open {
  @cv.Allow() table: object;
  @cv.IsOptional() @cv.ArrayUnique() unique: number[];
  @cv.IsOptional() @cv.IsInt({ message: ({ value }) => `${value} is no number` }) quoted: number;
}

const inLists = (levels) => ({ next: nested(levels, (item) => [item], {}) });
const inObjects = (levels) => nested(levels, (next) => ({ next }), {});
const far = { 100_000_000: 'x' };

describe.each([['a plan', PLAN], ...LIBRARIES])('with %s', (_name, check) => {
  it.each([
    ['a far index', Lists, { ids: far }],
    ['a far index in an item', Lists, { ids: [far] }],
    ['the length of a Buffer', Lists, { bytes: { length: 100_000_000 } }],
    ['the length of a subclass of Array', Lists, { list: { length: [['1e8']] } }],
    ['a nested class', Holder, { items: [{ ids: far }] }],
    ['a Map', Holder, { map: { any: { ids: far } } }],
    ['a dynamic type', Holder, { dynamic: { ids: far } }],
    ['a discriminator', Holder, { either: { kind: 'lists', ids: far } }],
    ['another name', Holder, { alias: far }],
    ['a key that Nest strips', Lists, { prototype: 1, ids: far }],
    ['a multipart field', Lists, { ids: Object.assign([], far) }],
  ])('a huge list is never built from %s', async (_how, type, value) => {
    expect(await outcome(check(type, value, implicit))).toEqual(limit('100 missing items'));
    expect(runs).toBe(0);
  });

  it('a list may have 100 gaps, and a table any keys', async () => {
    const checked = await check(Lists, { ids: { 100: 'x' }, byId: far }, implicit);
    expect([Object.values(checked.ids), checked.byId]).toEqual([['x'], far]);
    expect(await outcome(check(Lists, { ids: { 101: 'x' } }, implicit))).toEqual(limit('100'));
  });

  it('a list of unique items has at most 10,000', async () => {
    const unique = (length) => outcome(check(Open, { unique: [...Array(length).keys()] }));
    expect(await unique(10_000)).toBe('accepted');
    expect(await unique(10_001)).toEqual(limit('10000 items'));
  });

  it('a message that quotes a value is no longer than a few copies of it', async () => {
    for (const quoted of ['$value'.repeat(1000), `$value${"$'".repeat(1000)}`]) {
      const fields = await outcome(check(Open, { quoted }));
      expect(fields).not.toBe('accepted');
      expect(JSON.stringify(fields).length).toBeLessThan(quoted.length * 2);
    }
  });

  it('class-transformer is given no object of more than 10,000 keys', async () => {
    const wide = (size) => outcome(check(Open, { table: table(size) }, { transform: false }));
    expect(await wide(10_000)).toBe('accepted');
    expect(await wide(10_001)).toEqual(limit('10000 keys'));
  });

  it('two @ValidateNested run twice on a small value, as in Nest', async () => {
    await check(Twice, inObjects(3));
    expect(runs).toBe(1 + 2 + 4 + 8);
  });

  it('many small values that repeat are refused together', async () => {
    const all = Array.from({ length: 100 }, () => ({ twice: inObjects(9) }));
    expect(await outcome(check(Promises, { all }))).toEqual(limit('more than 10 times'));
    expect(runs).toBeLessThan(6000);
  });
});

describe.each(LIBRARIES)('with %s', (_name, check) => {
  it.each([inLists(16), inObjects(16)])('two @ValidateNested cannot nest deep', async (value) => {
    expect(await outcome(check(Twice, value))).toEqual(limit('more than 10 times'));
    expect(runs).toBe(0);
  });

  it('two @ValidateNested take a long list', async () => {
    await check(Twice, { next: Array.from({ length: 3000 }, () => ({})) });
    expect(runs).toBe(1 + 3000 * 4);
  });
});

describe('a plan', () => {
  it.each([inLists(16), inObjects(16)])('stops repeating a nested rule', async (value) => {
    expect(await outcome(PLAN(Twice, value))).toBe('accepted');
    expect(runs).toBeLessThan(21_000);
  });

  it('still checks each value after that', async () => {
    const fields = await outcome(PLAN(Twice, { next: [inLists(16), { next: 7 }] }));
    expect(Object.keys(fields)).toEqual(['next.1.next']);
  });

  it('takes an object with any number of keys', async () => {
    expect(await outcome(PLAN(Open, { table: table(20_000) }))).toBe('accepted');
  });
});

it('a field map stops at 100 paths, also when they are cut to one name', () => {
  function* issues() {
    for (; runs < 48_000; runs++) yield { path: ['a'.repeat(1000), runs], message: 'is wrong' };
  }
  expect(toFieldMap(issues())).toEqual({
    [`${'a'.repeat(1000)}…`]: ['is wrong'],
    _root: ['has more invalid fields than the 100 listed'],
  });
  expect(runs).toBe(100);
});
