import { TypeCheck } from 'nestjs-jsend';

const [string, number, boolean, date] = ['String', 'Number', 'Boolean', 'Date'].map((type) => ({
  type,
}));
const object = (fields) => ({ type: 'Object', fields });
const alias = (alias, rest) => ({ type: 'Alias', alias, ...rest });
const union = { type: 'Union', variants: { n: number, s: string } };
const checker = new TypeCheck({
  typeDefs: {
    List: object({ head: number, tail: alias('List', { nullable: true }) }),
    Maybe: { ...string, nullable: true },
  },
});
const errorOf = (value, type) => checker.typeCheck(value, type).error;
const leaf = (code) => ({ code });
const required = leaf('mandatory_input_is_null_error');

describe('TypeCheck', () => {
  it.each([
    ['', string],
    [0, number],
    [false, boolean],
    [{ n: 0 }, union],
    [{ s: '' }, union],
    [[], { type: 'Array', element: number }],
    [null, { ...number, nullable: true }],
    [undefined, alias('Maybe')],
    [{ head: 1, tail: { head: 2 } }, alias('List')],
  ])('accepts %j', (value, type) =>
    expect(checker.typeCheck(value, type)).toEqual({ status: 'ok' }),
  );

  it.each([
    [null, string, 'mandatory_input_is_null_error'],
    [undefined, alias('List'), 'mandatory_input_is_null_error'],
    [1, string, 'type_error_not_a_string'],
    ['12abc', number, 'type_error_not_a_number'],
    [Infinity, number, 'type_error_not_a_number'],
    [NaN, number, 'type_error_not_a_number'],
    ['true', boolean, 'type_error_not_a_boolean'],
    [[], object({}), 'type_error_not_an_object'],
    [{ length: 0 }, { type: 'Array', element: number }, 'type_error_not_an_array'],
    ['n', union, 'type_error_not_a_union'],
    [{ n: 1, s: '' }, union, 'type_error_not_a_union'],
    [{}, union, 'union_variant_not_found_error'],
    [{ toString: 1 }, union, 'union_variant_not_found_error'],
    [1, alias('constructor'), 'type_error_not_an_alias'],
  ])('refuses %j (%#)', (value, type, code) => {
    expect(checker.typeCheck(value, type)).toEqual({ status: 'error', error: { code } });
    expect(TypeCheck.EXCEPTION[code.toUpperCase()]).toBe(code);
  });

  it('reports every bad field, and the first bad element', () => {
    const type = object({
      a: number,
      ok: number,
      list: { type: 'Array', element: union },
      constructor: string,
    });
    expect(errorOf({ ok: 1, list: [{ n: 1 }, { n: null }, 5] }, type)).toEqual({
      code: 'object_field_error',
      fields: {
        a: required,
        constructor: required,
        list: {
          code: 'array_element_error',
          index: 1,
          element: { code: 'union_variant_error', variants: { n: required } },
        },
      },
    });
  });

  describe('dates', () => {
    const read = (value) => {
      let seen;
      checker.typeCheck(value, {
        ...date,
        validator: (checked) => {
          seen = checked.toISOString();
        },
      });
      return seen;
    };

    it.each([
      [0, '1970-01-01T00:00:00.000Z'],
      [new Date(1), '1970-01-01T00:00:00.001Z'],
      ['2024-02-29', '2024-02-29T00:00:00.000Z'],
      ['2024-01-01T10:30Z', '2024-01-01T10:30:00.000Z'],
      ['2024-01-01T10:30:15.123456+02:00', '2024-01-01T08:30:15.123Z'],
      ['2024-01-01T10:30:15,5-0230', '2024-01-01T13:00:15.500Z'],
      ['2024-01-01T10:30:15+02', '2024-01-01T08:30:15.000Z'],
    ])('reads %j', (value, iso) => expect(read(value)).toBe(iso));

    it.each([
      '2023-02-29',
      '2024-13-01',
      '2024-01-01T10:30:00',
      '2024-01-01T25:00Z',
      '2024-01-01T10:61Z',
      '2024-01-01T10:00+99:00',
      '01/02/2024',
      '1700000000000',
      '2024-01-01\n',
      '',
      9e15,
      true,
      new Date(NaN),
    ])('refuses %j', (value) =>
      expect(errorOf(value, date)).toEqual(leaf('type_error_not_a_date')),
    );
  });

  describe('validators', () => {
    const refuse = { guard: false, message: 'no' };

    it.each([
      ['returned', () => TypeCheck.validate(refuse)],
      [
        'not returned',
        () => {
          TypeCheck.validate(refuse);
        },
      ],
      [
        'followed by one that passes',
        () => {
          TypeCheck.validate(refuse);
          return TypeCheck.validate({ guard: true, message: 'x' });
        },
      ],
    ])('refuse with a verdict that is %s', (_name, validator) =>
      expect(errorOf(1, { ...number, validator })).toEqual({
        code: 'validator_error',
        validator: 'no',
      }),
    );

    it('refuse by returning false or a failed check', () => {
      expect(errorOf(1, { ...number, validator: () => false })).toEqual({
        code: 'validator_error',
        validator: 'is invalid',
      });
      expect(
        errorOf(1, { ...number, validator: (value) => checker.typeCheck(value, string) }),
      ).toEqual(leaf('type_error_not_a_string'));
    });

    it('see only a value that fits, without undeclared fields', () => {
      const validator = jest.fn();
      const type = { ...object({ a: number }), nullable: true, validator };
      for (const value of [{ a: 'x' }, null, { a: 1, b: 2 }]) checker.typeCheck(value, type);
      expect(validator.mock.calls).toEqual([[{ a: 1 }]]);
    });

    it('cannot pass by returning a promise, and their own exceptions propagate', () => {
      expect(() => errorOf(1, { ...number, validator: () => Promise.reject(new Error()) })).toThrow(
        'must be synchronous',
      );
      expect(() => errorOf(1, { ...number, validator: (value) => value.a.b })).toThrow(TypeError);
    });
  });

  const containsItself = object({});
  containsItself.fields.self = containsItself;
  it.each([
    [{ A: { type: 'string' } }, `typeDefs.A: "type" must be one of 'String'`],
    [{ A: object({ b: 'String' }) }, 'typeDefs.A.b: "definition" must be an object'],
    [{ A: { type: 'Object' } }, '"fields" must be an object, but is undefined'],
    [{ A: { type: 'Union', variants: {} } }, 'at least one variant'],
    [{ A: { ...string, nulable: true } }, '"nulable" is unknown'],
    [{ A: { ...string, async validator() {} } }, 'a synchronous function'],
    [{ A: object({ ['__proto__']: string }) }, '"__proto__" cannot be the name'],
    [{ A: alias('B'), B: alias('A') }, 'only name each other'],
    [{ A: containsItself }, 'Use an Alias'],
  ])('names a mistake in a definition (%#)', (typeDefs, message) =>
    expect(() => new TypeCheck({ typeDefs })).toThrow(message),
  );
});
