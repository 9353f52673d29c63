// Descriptions of DTO classes, pipe options and values, as plain data that fast-check can shrink.
import fc from 'fast-check';
import { RULES, TRANSFORMS } from './dto-classes.js';

const NAMES = ['a', 'b', 'c', 'd'];
const ODD_KEYS = [
  'extra',
  'alias',
  '_hidden',
  '0',
  'length',
  'toString',
  'method',
  'total',
  'then',
  '30',
];
const PROTOTYPE_KEYS = ['__proto__', 'constructor', 'prototype'];

const pick = (...choices) => fc.constantFrom(...choices);
const weighted = (...pairs) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const oneIn = (odds, arbitrary) => weighted([odds - 1, fc.constant(undefined)], [1, arbitrary]);
const flag = (odds) => oneIn(odds, fc.boolean());
const X = Symbol('x');
const Y = Symbol('y');
const groups = pick(['x'], ['y'], ['x', 'y'], [], [X], [Y]);
const context = oneIn(3, pick({ code: 1 }, { code: 2, hint: 'h' }));

const rule = fc.record({
  name: pick(...Object.keys(RULES)),
  each: flag(4),
  groups: oneIn(6, groups),
  always: flag(10),
  message: oneIn(4, pick('text', 'tokens', 'function')),
  validateIf: flag(10),
  context,
});

const property = fc.record({
  name: pick(...NAMES),
  rules: weighted([1, pick([])], [2, fc.array(rule, { maxLength: 3 })]),
  isOptional: fc.boolean(),
  // A number stands for one of the generated classes.
  nested: oneIn(
    2,
    fc.record({
      type: fc.nat(3),
      each: flag(2),
      hasType: pick(true, true, true, false),
      isTwice: flag(8),
      context,
    }),
  ),
  type: oneIn(6, pick('Number', 'String', 'Boolean', 'Date', 'Buffer', 'reflected', 'dynamic')),
  discriminator: oneIn(60, fc.boolean()),
  declared: oneIn(
    2,
    weighted(
      [8, pick('Array', 'Object', 'Set', 0)],
      [6, pick('Number', 'String', 'Boolean', 'Date')],
      [1, pick('Map')],
    ),
  ),
  transforms: oneIn(
    3,
    fc.array(
      fc.record({
        name: pick(...Object.keys(TRANSFORMS)),
        options: oneIn(
          4,
          pick({ toClassOnly: true }, { toPlainOnly: true }, { groups: ['x'] }, { since: 2 }),
        ),
      }),
      { minLength: 1, maxLength: 2 },
    ),
  ),
  expose: oneIn(60, pick({}, { name: 'alias' }, { groups: ['x'] }, { since: 2 })),
  exclude: oneIn(60, pick({}, { toPlainOnly: true })),
  initial: oneIn(5, pick(0, 'abc', null, undefined, [1])),
});

const dtoClass = fc.record({
  properties: fc.array(property, { minLength: 1, maxLength: 3 }),
  base: oneIn(
    2,
    fc.record({
      type: fc.nat(3),
      via: pick('extends', 'extends', 'partial', 'pick', 'omit', 'intersection'),
    }),
  ),
  strategy: oneIn(60, pick('expose', 'exclude')),
  hasSetter: flag(8),
  accessor: oneIn(6, pick(...NAMES)),
});

export const classes = fc.array(dtoClass, { minLength: 1, maxLength: 4 });
export const lateProperty = fc.record({ owner: fc.nat(3), property });

export const lateGroups = oneIn(2, groups);

export const options = fc.record({
  whitelist: flag(3),
  transform: flag(4),
  forbidNonWhitelisted: flag(4),
  forbidUnknownValues: flag(4),
  skipMissingProperties: flag(3),
  skipNullProperties: flag(4),
  skipUndefinedProperties: flag(3),
  stopAtFirstError: flag(2),
  dismissDefaultMessages: flag(8),
  disableErrorMessages: flag(20),
  enableDebugMessages: flag(20),
  validateCustomDecorators: flag(10),
  groups: oneIn(5, groups),
  always: flag(4),
  strictGroups: flag(4),
  validationError: oneIn(3, fc.record({ target: flag(2), value: flag(2) })),
  errorHttpStatusCode: oneIn(10, pick(400, 422)),
  errorFormat: oneIn(20, pick('list', 'grouped')),
  maxErrorMessagesLength: oneIn(20, pick(10)),
  expectedType: oneIn(15, fc.nat(3)),
  exceptionFactory: oneIn(3, pick('sync', 'async')),
  plans: oneIn(20, pick(false)),
  // An option that is given as `undefined`.
  unset: oneIn(6, pick('forbidUnknownValues', 'exceptionFactory', 'groups', 'validationError')),
  packages: oneIn(40, pick(true)),
  transformOptions: oneIn(
    2,
    fc.record({
      enableImplicitConversion: flag(2),
      enableCircularCheck: flag(5),
      exposeDefaultValues: flag(2),
      exposeUnsetFields: flag(3),
      excludeExtraneousValues: flag(50),
      ignoreDecorators: flag(50),
      excludePrefixes: oneIn(50, pick(['_'])),
      strategy: oneIn(50, pick('exposeAll', 'excludeAll')),
      groups: oneIn(50, groups),
      version: oneIn(50, pick(1, 2)),
      targetMaps: oneIn(40, pick([])),
    }),
  ),
});

const key = weighted([400, pick(...NAMES)], [70, pick(...ODD_KEYS)], [1, pick(...PROTOTYPE_KEYS)]);
const leaf = weighted(
  [
    400,
    pick(0, 1, 7, 2.5, '', '7', 'abc', 'a@b.co', '2024-02-01', '$property $&', true, false, null),
  ],
  [3, pick(undefined)],
  [1, pick({ make: 'date' }, { make: 'bytes' }, { make: 'gaps' }, { make: 'set' })],
);
const objectOf = (child) =>
  fc.record({ entries: fc.array(fc.tuple(key, child), { maxLength: 5 }), isBare: flag(8) });
const valueOf = (depth) => {
  if (depth === 0) return leaf;
  const child = valueOf(depth - 1);
  return weighted([5, leaf], [3, objectOf(child)], [2, fc.array(child, { maxLength: 3 })]);
};

const freeBody = weighted([30, objectOf(valueOf(3))], [1, pick(null, undefined)]);
const fittedBody = fc.record({
  leaves: fc.array(weighted([8, leaf], [1, pick(undefined)]), { minLength: 1, maxLength: 6 }),
  inLists: fc.boolean(),
});

export const body = fc.oneof(freeBody, fittedBody);

/** Gives a body of `leaves` the shape of the last class, since a free body seldom gets deep into it. */
export function fit(body, models) {
  if (!body?.leaves) return body;
  let used = 0;
  const objectFor = ({ properties }, depth) => ({
    entries: properties.flatMap(({ name, nested }) => {
      if (!nested) return [[name, body.leaves[used++ % body.leaves.length]]];
      if (depth === 0) return [];
      const child = () => objectFor(models[nested.type % models.length], depth - 1);
      return [[name, body.inLists ? [child(), child()] : child()]];
    }),
  });
  return objectFor(models.at(-1), 2);
}

const MADE = {
  date: () => new Date(5),
  bytes: () => Buffer.from('ab'),
  gaps: () => Object.assign([], { 2: 'abc' }),
  set: () => new Set([1]),
};

/** A fresh value each time, since the pipes may change what they are given. */
export function makeValue(model) {
  if (typeof model !== 'object' || model === null) return model;
  if (Array.isArray(model)) return model.map(makeValue);
  if (model.make) return MADE[model.make]();
  const object = Object.fromEntries(model.entries.map(([name, child]) => [name, makeValue(child)]));
  return model.isBare ? Object.setPrototypeOf(object, null) : object;
}
