// DTO classes with the decorators that have made checks wrong or costly.
import { IntersectionType } from '@nestjs/mapped-types';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { list, object } from './random.mjs';

/** Each field is its TypeScript type, a valid value, and its decorators. All are optional. */
function define(type, fields) {
  for (const [name, [designType, , ...decorators]] of Object.entries(fields)) {
    const all = [Reflect.metadata('design:type', designType), cv.IsOptional(), ...decorators];
    for (const decorate of all) decorate(type.prototype, name);
  }
  type.fields = fields;
  return type;
}

const nested = (type, options) => [cv.ValidateNested(), Type(type, options)];
const trimmed = Transform(({ value }) => (Array.isArray(value) ? value.map((it) => it) : value));
const isShort = async (value) => typeof value === 'string' && value.length < 2;

class Leaf {}
define(Leaf, {
  n: [Number, '1', cv.IsInt(), cv.Min(1, { groups: ['strict'] })],
  text: [String, '"a"', cv.IsEmpty({ groups: ['strict'] }), cv.IsString()],
  quoted: [Object, '1', cv.IsInt({ message: ({ value }) => `${JSON.stringify(value)} is wrong` })],
  ids: [Array, '["a"]', cv.IsString({ each: true }), trimmed],
  unique: [Array, '[1,2]', cv.ArrayUnique()],
  bytes: [Buffer, '"ab"', cv.Allow()],
  table: [Object, '{"30000000":1}', cv.IsObject()],
  slow: [String, '"a"', cv.ValidateBy({ name: 'slow', validator: { validate: isShort } })],
});

export class Tree {}
define(Tree, {
  n: Leaf.fields.n,
  leaf: [Leaf, Leaf, ...nested(() => Leaf)],
  next: [Array, [Tree], ...nested(() => Tree)],
});

class Linked {}
define(Linked, { next: [Array, [Linked], ...nested(() => Both)] });
class Both extends IntersectionType(Tree, Linked) {}
Both.fields = { ...Tree.fields, next: [Array, [Both]] };

/** No plan builds or checks this one. */
class Unplanned {}
const subTypes = [{ name: 'a', value: Leaf }];
define(Unplanned, {
  n: [Number, '1', cv.IsInt(), cv.ValidatePromise()],
  text: [String, '"a"', Exclude()],
  ids: [Array, '["a"]', cv.IsString({ each: true }), Expose()],
  leaf: [Leaf, Leaf, ...nested(() => Leaf, { discriminator: { property: 'text', subTypes } })],
  table: [Map, '{"a":{"n":1}}', ...nested(() => Leaf)],
  next: [Array, [Both], ...nested(() => Both)],
});

export const TYPES = [Leaf, Tree, Both, Unplanned];
export const KEYS = [...Object.keys(Leaf.fields), 'leaf', 'next', 'next', 'next', 'extra'];

/** A body that is mostly valid, so that it gets deep into the class. */
export function bodyFor(random, type, depth = 3) {
  const valueOf = (valid) => {
    if (random.oneIn(5)) return random.json(KEYS, 2);
    if (typeof valid === 'string') return valid;
    if (depth === 0) return 'null';
    const child = () => bodyFor(random, [valid].flat()[0], depth - 1);
    return Array.isArray(valid) ? list(random.upTo(2, child)) : child();
  };
  const fields = Object.entries(type.fields).filter(() => random.oneIn(2));
  const entries = fields.map(([name, [, valid]]) => [name, valueOf(valid)]);
  return object(random.oneIn(6) ? [...entries, [random.key(KEYS), random.json(KEYS)]] : entries);
}

/** Gives a body for each size, one of whose fields grows. */
export function growingBodyFor(random, type) {
  const name = random.pick(Object.keys(type.fields));
  const [, valid] = type.fields[name];
  const isEntered = typeof valid === 'function' && !random.oneIn(4);
  const value = isEntered ? growingBodyFor(random, valid) : random.growing(KEYS);
  const stripped = random.oneIn(5) ? [['prototype', '1']] : [];
  return (size) => object([...stripped, [name, value(size)]]);
}
