// Seeded choices, and JSON as text: an object cannot be given a key twice, or nest without a limit.
import { createHash } from 'node:crypto';

const ODD_KEYS = [
  ...['__proto__', 'constructor', 'prototype', 'toString', 'valueOf', 'toJSON', 'then'],
  ...['length', '', '0', '1', '40', '30000000', '4294967294', '-1', 'a.b', '_root'],
];
const LEAVES = [
  ...['null', 'true', 'false', '0', '1', '7', '-1', '2.5', '30000000', '1e999', '{}', '[]'],
  ...['""', '"a"', '"7"', '"1e8"', '"2024-02-01"', '"$value $&"', '"\\ud800"', '"\\u0000"'],
];

export class Random {
  #pool = [];
  #blocks = 0;

  constructor(...seeds) {
    this.seed = seeds.join();
  }

  below(limit) {
    if (this.#pool.length === 0) {
      const bytes = createHash('sha512').update(`${this.seed},${this.#blocks++}`).digest();
      this.#pool = Array.from({ length: 16 }, (_, index) => bytes.readUInt32LE(index * 4));
    }
    return this.#pool.pop() % limit;
  }

  oneIn(odds) {
    return this.below(odds) === 0;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  upTo(most, make) {
    return times(this.below(most + 1), make);
  }

  key(usual) {
    return this.pick(this.oneIn(5) ? ODD_KEYS : usual);
  }

  json(keys, depth = 3) {
    if (depth === 0 || this.oneIn(3)) return this.pick(LEAVES);
    const child = () => this.json(keys, depth - 1);
    if (this.oneIn(3)) return list(this.upTo(3, child));
    return object(this.upTo(3, () => [this.key(keys), child()]));
  }

  /** Gives a value for each size, which repeats one part in one of the ways that may cost much. */
  growing(keys) {
    const key = this.key(keys);
    const part = this.json(keys, 1);
    const inList = (inner) => list([inner]);
    const inObject = (inner) => object([[key, inner]]);
    const wide = (size) => list(times(size * 500, () => part));
    const prefix = this.pick(['', 'k']);
    const token = this.pick(['$value', "$'", '$value$`', '|{"']);
    return this.pick([
      (size) => nest(size * 4, inList, part),
      (size) => nest(size * 4, inObject, part),
      (size) => nest(size * 3, (inner) => inObject(inList(inner)), part),
      (size) => nest(size * 2000, inList, part),
      (size) => nest(size * 12, (inner) => inObject(inList(inner)), wide(size)),
      wide,
      (size) => list(times(size * 8000, String)),
      (size) => object(times(size * 7000, (index) => [prefix + index, '1'])),
      (size) => object([['k'.repeat(size * 5000), wide(size)]]),
      (size) => JSON.stringify(token.repeat(size * 1500)),
    ]);
  }
}

export const times = (length, make) => Array.from({ length }, (_, index) => make(index));
export const list = (items) => `[${items.join()}]`;
export const object = (entries) =>
  `{${entries.map(([key, value]) => `${JSON.stringify(key)}:${value}`).join()}}`;

function nest(levels, wrap, innermost) {
  let text = innermost;
  while (levels-- > 0) text = wrap(text);
  return text;
}
