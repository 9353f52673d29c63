import { ref } from '../support/openapi.js';
import { useEchoApp, versions } from './watched-app.js';

const [text, number] = [{ type: 'string' }, { type: 'number' }];
const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest });
const list = (items) => ({ type: 'array', items });
const wrong = (message) => `wrong-body $.data${message}.`;
const unlisted = (path) => `undocumented-key $.data${path} is not listed in its schema.`;
const unchecked = (cause) =>
  expect.stringContaining(`wrong-body The body cannot be checked. ${cause}`);
const tag = (name) => ({ type: 'string', enum: [name] });
const nested = (depth, leaf) => (depth === 0 ? leaf : { next: nested(depth - 1, leaf) });

const schemas = {
  User: object({ name: text }, { required: ['name'] }),
  Account: object({ password: { ...text, writeOnly: true } }, { required: ['password'] }),
  Tree: object({ id: number, children: list(ref('Tree')) }),
  Chain: { anyOf: [object({ next: ref('Chain') }), object({ next: ref('Chain'), end: number })] },
  Cat: object({ kind: text, lives: number }),
  Dog: object({ kind: text, tricks: number }),
  Shape: object({ kind: text }, { discriminator: { propertyName: 'kind' } }),
  Circle: { allOf: [ref('Shape'), object({ radius: number })] },
  'Größe 100%': number,
};
const pets = {
  oneOf: [ref('Cat'), ref('Dog')],
  discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } },
};

// Each case is a schema, then pairs of a value and its problems.
const inEachVersion = {
  'unknown formats and keywords': [
    { ...text, format: 'money', example: 1, id: 'a', $async: true, required: true, 'x-a': {} },
    ['a', []],
    [1, [wrong(' has the type number, but must be string')]],
  ],
  'a boolean exclusiveMinimum': [
    { minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: false },
    [1, []],
    [0, [wrong(' breaks the rule "exclusiveMinimum"')]],
    [2, [wrong(' breaks the rule "maximum"')]],
  ],
  'a decimal multipleOf': [
    { multipleOf: 0.01 },
    [19.99, []],
    [0.001, [wrong(' breaks the rule "multipleOf"')]],
  ],
  'a pattern without the u flag': [
    { pattern: '^\\_$' },
    ['_', []],
    ['a', [wrong(' breaks the rule "pattern"')]],
  ],
  'keys that are named like keywords or inherited members': [
    object({ nullable: text, $ref: text, toString: text, 'a b': text }, { required: ['valueOf'] }),
    [{ nullable: 'a', $ref: 'b' }, [wrong('.valueOf is missing')]],
    [
      { 'a b': 1, valueOf: 1 },
      [wrong('["a b"] has the type number, but must be string'), unlisted('.valueOf')],
    ],
  ],
  'a name with signs': [
    ref('Größe 100%'),
    [1, []],
    ['a', [wrong(' has the type string, but must be number')]],
  ],
  'a write-only key': [
    { allOf: [ref('Account'), { required: ['password'] }] },
    [{}, []],
    [
      { password: 'a' },
      ['undocumented-key $.data.password is write-only, so no response may have it.'],
    ],
  ],
  'a recursive schema': [
    ref('Tree'),
    [{ children: [{ children: [{ id: 1 }] }] }, []],
    [
      { children: [{ id: 'a' }, { id: 'b', children: [{ x: 1 }] }] },
      [
        wrong('.children[*].id has the type string, but must be number'),
        unlisted('.children[*].children[*].x'),
      ],
    ],
  ],
  'a deep recursive union': [
    ref('Chain'),
    [nested(40, { x: 1 }), [unlisted('.next'.repeat(40) + '.x')]],
  ],
  'the keys of allOf': [
    {
      allOf: [
        object({ items: list({ type: 'object' }), total: number }),
        object({ items: list(ref('User')) }),
        { type: 'object' },
      ],
    },
    [{ items: [{ name: 'a' }], total: 1 }, []],
    [{ items: [{ name: 'a', x: 1 }], y: 1 }, [unlisted('.items[*].x'), unlisted('.y')]],
  ],
  'the keys of the alternatives that fit': [
    {
      anyOf: [
        object({ kind: tag('a'), a: number }),
        object({ kind: tag('b'), b: object({ one: number }) }),
        object({ kind: tag('b'), b: object({ two: number }), c: number }),
      ],
    },
    [{ kind: 'b', b: { one: 1, two: 2 }, c: 1 }, []],
    [{ kind: 'a', c: 1 }, [unlisted('.c')]],
    [{ kind: 'b', b: { three: 3 } }, [unlisted('.b.three')]],
    [
      { kind: 'a', a: 'x', d: 1 },
      [wrong('.a has the type string, but must be number'), unlisted('.d')],
    ],
  ],
  'objects that allow any key': [
    object({ a: {}, b: object({}), c: object({ x: text }, { additionalProperties: true }) }),
    [{ a: { y: { z: 1 } }, b: { y: 1 }, c: { y: { z: 1 } } }, []],
  ],
  'a map': [
    { additionalProperties: ref('User') },
    [{ ada: { name: 'a' } }, []],
    [{ ada: { x: 1 }, bob: { x: 1 } }, [wrong('.*.name is missing'), unlisted('.*.x')]],
  ],
  'a closed object': [
    object({ a: text }, { additionalProperties: false }),
    [{ b: 1 }, [wrong('.b is not allowed')]],
  ],
  'an unlisted key that reads like a value': [
    ref('User'),
    [{ name: 'a', 'ada@example.com': 1, 17: 1, user_48151623: 1 }, [unlisted('.*')]],
  ],
  'a oneOf with a discriminator': [
    pets,
    [{ kind: 'cat', lives: 9 }, []],
    [{ kind: 'Dog', lives: 9 }, [unlisted('.lives')]],
    [{ kind: 'cat', lives: 'a' }, [wrong('.lives has the type string, but must be number')]],
    [{ kind: 'fish' }, [wrong(' fits more than one schema of a oneOf')]],
  ],
  'a base with a discriminator': [
    ref('Shape'),
    [{ kind: 'Circle', radius: 1 }, []],
    [{ kind: 'Square', radius: 1 }, [unlisted('.radius')]],
  ],
  'a reference to nothing': [
    list(ref('Lost')),
    [[], [unchecked('The document has nothing at #/components/schemas/Lost.')]],
  ],
  'a schema that is not valid': [{ type: 'text' }, ['a', [unchecked('Its schema is not valid')]]],
};

const nullables = object({
  type: { ...text, nullable: true },
  enum: { ...tag('a'), nullable: true },
  allOf: { type: 'object', allOf: [ref('User')], nullable: true },
  ref: { ...ref('User'), nullable: true },
});
const nulls = { type: null, enum: null, allOf: null, ref: null };
const beside = { ...ref('User'), required: ['id'] };

const in30 = {
  nullable: [
    nullables,
    [nulls, []],
    [
      { enum: 'b', allOf: { x: 1 } },
      [
        wrong('.enum is none of the listed values'),
        wrong('.allOf.name is missing'),
        unlisted('.allOf.x'),
      ],
    ],
  ],
  'no nullable': [ref('User'), [null, [wrong(' has the type null, but must be object')]]],
  'keywords beside a reference': [beside, [{ name: 'a' }, []]],
};
const from31 = {
  'nullable, which means nothing': [
    nullables,
    [{ type: null }, [wrong('.type has the type null, but must be string')]],
  ],
  'a list of types': [
    { type: ['number', 'null'], exclusiveMinimum: 0 },
    [null, []],
    [0, [wrong(' breaks the rule "exclusiveMinimum"')]],
  ],
  'keywords beside a reference': [beside, [{ name: 'a' }, [wrong('.id is missing')]]],
  'a tuple': [
    { prefixItems: [{ const: 1 }, ref('User')], items: false },
    [[1, { name: 'a' }], []],
    [
      [2, { name: 'a', x: 1 }, 3],
      [wrong('[0] is none of the listed values'), wrong('[*] is not allowed'), unlisted('[*].x')],
    ],
  ],
  'conditions and patterns': [
    {
      ...object({ a: number }, { patternProperties: { '^x-': text } }),
      if: { required: ['a'] },
      then: object({ b: number }),
    },
    [{ a: 1, b: 1, 'x-a': 'a' }, []],
    [{ b: 1, 'x-a': 1 }, [wrong('.* has the type number, but must be string'), unlisted('.b')]],
  ],
};

describe.each(versions)('OpenAPI %s', (openapi) => {
  const cases = Object.entries({ ...inEachVersion, ...(openapi === '3.0.0' ? in30 : from31) });
  const dataSchemas = [...cases.map(([, [schema]]) => schema), ref('User')];
  const running = useEchoApp('express', openapi, dataSchemas, schemas);

  it.each(cases.map(([name, [, ...values]], index) => [name, index, values]))(
    'reads %s',
    async (_name, index, values) => {
      for (const [value, problems] of values)
        expect({ value, problems: await running.send(index, value) }).toEqual({ value, problems });
    },
  );

  it('keeps a limited number of problems for a route', async () => {
    const keys = Array.from({ length: 300 }, (_, index) => [`key${index}`, 1]);
    const problems = await running.send(cases.length, { name: 'a', ...Object.fromEntries(keys) });
    expect(problems).toHaveLength(101);
    expect(problems.at(-1)).toContain('more than 100 problems');
    expect(await running.send(cases.length, {})).toEqual([]);
  });
});

describe('a document with unevaluatedProperties', () => {
  const closed = { ...ref('User'), unevaluatedProperties: false };
  const running = useEchoApp('express', '3.1.0', [closed], schemas);

  it('refuses only a key that no schema lists', async () => {
    expect(await running.send(0, { name: 'a' })).toEqual([]);
    expect(await running.send(0, { name: 'a', x: 1 })).toEqual([wrong(' does not fit its schema')]);
  });
});
