// Turns the descriptions of dto-model.ts into decorated classes, whose own code records each run.
import 'reflect-metadata';
import { IntersectionType, OmitType, PartialType, PickType } from '@nestjs/mapped-types';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { inspect } from 'node:util';

/** Every run of the app's own code, in order, with what it was given. */
export const trace = [];
/** Stands for the check that is under way. */
export const check = { current: {} };

// A promise would show its async ids, which differ from run to run.
Promise.prototype[inspect.custom] = () => 'a promise';

/** Shows classes, the order of keys, and gaps in lists. */
export const show = (value) => inspect(value, { depth: 12, breakLength: Infinity });

function traced(name, work) {
  return (...given) => {
    trace.push(`${name} ${show(given)}`);
    return work(...given);
  };
}

const isShort = (value) => show(value).length % 3 !== 0;
const afterTicks = async (ticks, verdict) => {
  while (ticks-- > 0) await undefined;
  return verdict;
};
const own = (name, validate) => (options) =>
  cv.ValidateBy(
    {
      name,
      constraints: [['p', 'q']],
      validator: {
        validate: traced(name, validate),
        defaultMessage: traced('default message', () => `$property fails ${name}`),
      },
    },
    options,
  );

class ShortConstraint {
  validate = traced('constraint class', isShort);
}
cv.ValidatorConstraint({ name: 'short' })(ShortConstraint);

export const RULES = {
  allow: (options) => cv.Allow(options),
  string: (options) => cv.IsString(options),
  int: (options) => cv.IsInt(options),
  min: (options) => cv.Min(1, options),
  length: (options) => cv.Length(2, 4, options),
  email: (options) => cv.IsEmail(undefined, options),
  among: (options) => cv.IsIn([1, 'abc'], options),
  date: (options) => cv.IsDate(options),
  array: (options) => cv.IsArray(options),
  notEmpty: (options) => cv.IsNotEmpty(options),
  defined: (options) => cv.IsDefined(options),
  nested: (options) => cv.ValidateNested(options),
  condition: (options) =>
    cv.ValidateIf(
      traced('condition', (object) => object.a !== 1),
      options,
    ),
  promise: (options) => (options.each ? cv.ValidatePromise(options) : cv.Allow(options)),
  constraintClass: (options) => cv.Validate(ShortConstraint, [3], options),
  sync: own('sync', isShort),
  truthy: own('truthy', (value) => value),
  quick: own('quick', (value) => afterTicks(0, isShort(value))),
  slow: own('slow', (value) => afterTicks(1, value !== undefined && !isShort(value))),
  mixed: own('mixed', (value) => (typeof value === 'string' ? afterTicks(0, false) : value !== 0)),
  throws: own('throws', (value) => value !== 7 || fail()),
};

export const TRANSFORMS = {
  same: ({ value }) => value,
  increment: ({ value }) => (typeof value === 'number' ? value + 1 : value),
  drop: () => undefined,
  raw: ({ obj, key }) => obj[key],
  wrap: ({ value }) => [value],
  set: ({ value }) => new Set([value, 1]),
  map: ({ value }) => new Map([['k', value]]),
  bytes: ({ value }) => (typeof value === 'string' ? Buffer.from(value) : value),
  gaps: ({ value }) => Object.assign([], { 1: value }),
  promise: ({ value }) => (typeof value === 'number' ? Promise.resolve(value) : value),
  options: ({ value, options }) => {
    if (options.check && options.check !== check.current) trace.push('options of another check');
    Object.defineProperty(options, 'check', { value: check.current, configurable: true });
    return value;
  },
  sibling: ({ value, obj }) => {
    obj.d = new Date(9);
    return value;
  },
  throws: ({ value }) => (value === 7 ? fail() : value),
};

const rulesOf = (type) => cv.getMetadataStorage().validationMetadatas.get(type);

function fail() {
  throw new RangeError('thrown by the app');
}

const MESSAGES = {
  text: 'is wrong',
  tokens: '$target.$property is $value, not $constraint1',
  function: traced('message', ({ property }) => `bad ${property} of $target`),
};

const MAPPED = {
  extends: (base) => base,
  partial: (base) => PartialType(base),
  pick: (base) => PickType(base, ['a', 'b']),
  omit: (base) => OmitType(base, ['a']),
  intersection: (base, first) => IntersectionType(base, first),
};

export function makeClasses(models) {
  const classes = [];
  for (const [index, { base, properties, strategy, hasSetter, accessor }] of models.entries()) {
    const Base =
      base && index > 0 ? MAPPED[base.via](classes[base.type % index], classes[0]) : class {};
    class Dto extends Base {
      constructor() {
        super();
        trace.push(`new Dto${index}`);
        for (const { name, initial } of properties) {
          if (initial !== undefined) this[name] = Array.isArray(initial) ? [...initial] : initial;
        }
      }
      method() {}
      get total() {
        return 1;
      }
    }
    Object.defineProperty(Dto, 'name', { value: `Dto${index}` });
    if (hasSetter)
      Object.defineProperty(Dto.prototype, 'extra', { set: traced('setter', () => {}) });
    if (accessor) addAccessor(Dto, accessor);
    if (strategy) (strategy === 'expose' ? Expose : Exclude)()(Dto);
    classes.push(Dto);
    for (const property of properties) decorate(Dto, property, classes);
  }
  return classes;
}

/** Keeps the value where no walk over the keys finds it, and turns text into bytes. */
function addAccessor({ prototype }, name) {
  const values = new WeakMap();
  Object.defineProperty(prototype, name, {
    get() {
      return values.get(this);
    },
    set(value) {
      values.set(this, typeof value === 'string' ? new Int16Array(value.length) : value);
    },
  });
}

export function decorate({ prototype }, property, classes) {
  const { name, nested, declared, discriminator, transforms = [] } = property;
  const type = nested?.hasType ? undefined : property.type;
  const apply = (decorator) => decorator(prototype, name);
  const classAt = (index) => classes[index % classes.length];

  if (declared !== undefined) {
    Reflect.defineMetadata(
      'design:type',
      globalThis[declared] ?? classAt(declared),
      prototype,
      name,
    );
  }
  for (const { name: rule, message, validateIf, ...options } of property.rules) {
    const condition = validateIf === undefined ? undefined : traced('validateIf', () => validateIf);
    apply(RULES[rule]({ ...options, message: MESSAGES[message], validateIf: condition }));
    // class-validator 0.14 drops `validateIf`. A copy of 0.15 would write it to the store that both share.
    if (condition) rulesOf(prototype.constructor).at(-1).validateIf = condition;
  }
  if (property.isOptional) apply(cv.IsOptional());
  const nestedRuleCount = nested?.isTwice ? 2 : 1;
  for (let count = nested ? nestedRuleCount : 0; count > 0; count--) {
    apply(cv.ValidateNested({ each: nested.each, context: nested.context }));
  }
  if (nested?.hasType) {
    const options = discriminator !== undefined && {
      discriminator: { property: 'a', subTypes: [{ name: 'abc', value: classes[0] }] },
      keepDiscriminatorProperty: discriminator,
    };
    apply(Type(() => classAt(nested.type), options || undefined));
  }
  if (type === 'reflected') apply(Type());
  else if (type === 'dynamic')
    apply(Type(traced('type', ({ object }) => (object.a ? classes[0] : String))));
  else if (type) apply(Type(() => globalThis[type]));
  for (const { name: transform, options } of transforms) {
    apply(Transform(traced('transform', TRANSFORMS[transform]), options));
  }
  if (property.expose) apply(Expose(property.expose));
  if (property.exclude) apply(Exclude(property.exclude));
}
