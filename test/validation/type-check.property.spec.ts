import fc from 'fast-check';
import { TypeCheck } from 'nestjs-jsend';

const name = fc.constantFrom('a', 'b', 'type', 'constructor', 'length');
const members = (definition) => fc.dictionary(name, definition, { minKeys: 1, maxKeys: 3 });
const typeDefs = {
  Chain: {
    type: 'Object',
    fields: { n: { type: 'Number' }, next: { type: 'Alias', alias: 'Chain', nullable: true } },
  },
};

const { definition } = fc.letrec((tie) => ({
  definition: fc
    .tuple(
      fc.oneof(
        { maxDepth: 4 },
        fc.record({ type: fc.constantFrom('String', 'Number', 'Boolean', 'Date') }),
        fc.record({ type: fc.constant('Object'), fields: members(tie('definition')) }),
        fc.record({ type: fc.constant('Union'), variants: members(tie('definition')) }),
        fc.record({ type: fc.constant('Array'), element: tie('definition') }),
        fc.constant({ type: 'Alias', alias: 'Chain' }),
      ),
      fc.boolean(),
    )
    .map(([shape, nullable]) => ({ ...shape, nullable })),
}));

const mapValues = (object, project) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, project(value)]));
const resolve = (type) => (type.type === 'Alias' ? typeDefs[type.alias] : type);
const dates = fc.date({
  min: new Date('0001-01-01'),
  max: new Date('9999-12-31'),
  noInvalidDate: true,
});

function valueOf(type) {
  const present = {
    String: () => fc.string(),
    Number: () => fc.double({ noNaN: true, noDefaultInfinity: true }),
    Boolean: () => fc.boolean(),
    Date: () =>
      dates.chain((date) =>
        fc.constantFrom(date.getTime(), date.toISOString(), date.toISOString().slice(0, 10)),
      ),
    Object: () => fc.record(mapValues(type.fields, valueOf)),
    Union: () =>
      fc.oneof(
        ...Object.entries(type.variants).map(([key, variant]) =>
          fc.record({ [key]: valueOf(variant) }),
        ),
      ),
    Array: () => fc.array(valueOf(type.element), { maxLength: 3 }),
    Alias: () => fc.constant(null).chain(() => valueOf(resolve(type))),
  }[type.type]();
  return type.nullable ? fc.option(present, { freq: 3 }) : present;
}

/** Every place in a value, with the type that belongs there. */
function placesIn(value, declared, path = []) {
  const type = resolve(declared);
  const children = value === null || typeof value !== 'object' ? [] : Object.entries(value);
  return [
    { path, type: type.type },
    ...children.flatMap(([key, child]) =>
      placesIn(child, type.element ?? (type.fields ?? type.variants)[key], [...path, key]),
    ),
  ];
}

function replaced(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: replaced(value[key], rest, replacement),
  });
}

function leavesOf(error, path = []) {
  const children =
    error.fields ?? error.variants ?? (error.element && { [error.index]: error.element });
  return children
    ? Object.entries(children).flatMap(([key, child]) => leavesOf(child, [...path, key]))
    : [{ path, code: error.code }];
}

const checker = new TypeCheck({ typeDefs });
const typedValue = definition.chain((type) => fc.tuple(fc.constant(type), valueOf(type)));
const options = { seed: 20261220, numRuns: 1000 };

describe('a value generated from a type definition', () => {
  it('passes it', () => {
    fc.assert(
      fc.property(typedValue, ([type, value]) => {
        expect(checker.typeCheck(value, type)).toEqual({ status: 'ok' });
      }),
      options,
    );
  });

  it('is reported at the one place where it was broken', () => {
    const property = fc.property(typedValue, fc.nat(), ([type, value], choice) => {
      const places = placesIn(value, type);
      const place = places[choice % places.length];
      const { error } = checker.typeCheck(
        replaced(value, place.path, place.type === 'Boolean' ? 0 : true),
        type,
      );
      const code = expect.stringMatching(`^type_error_not_an?_${place.type.toLowerCase()}$`);
      expect(leavesOf(error)).toEqual([{ path: place.path, code }]);
    });
    fc.assert(property, options);
  });
});
