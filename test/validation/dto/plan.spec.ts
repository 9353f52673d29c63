import 'reflect-metadata';
import { ValidationPipe } from '@nestjs/common';
import { ClassTransformer, Exclude, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { JsendValidationPipe } from 'nestjs-jsend';
import {
  argumentTransforms,
  inSequence,
  pipeTransform,
} from '../../../lib/batch/actions/arguments/argument-transforms.js';
import { loadPeers } from '../../../lib/validation/peers.js';

class Line {
  @cv.IsInt() quantity: number;
}
class Order {
  @cv.IsString() name: string;
  @cv.ValidateNested() @Type(() => Line) lines: Line[];
}

const order = () => ({ name: 'Ada', lines: [{ quantity: 1 }] });
const body = (metatype) => ({ type: 'body', metatype });
const check = (type, value, options) =>
  new JsendValidationPipe(options).transform(value, body(type));
const fields = (...given) =>
  check(...given).then(
    () => 'accepted',
    (it) => it.getResponse().data,
  );
const ownRule = (validate) => cv.ValidateBy({ name: 'own', validator: { validate } });

beforeAll(loadPeers);
afterEach(() => jest.restoreAllMocks());

describe('a plan', () => {
  it('is made once, and then no package searches its metadata', async () => {
    await check(Order, order());
    const spies = [
      jest.spyOn(cv.getMetadataStorage(), 'getTargetValidationMetadatas'),
      jest.spyOn(ClassTransformer.prototype, 'plainToInstance'),
      jest.spyOn(ValidationPipe.prototype, 'transform'),
    ];
    expect((await check(Order, order())).lines[0]).toBeInstanceOf(Line);
    expect(await fields(Order, { name: 'Ada', lines: [{}] })).toEqual({
      'lines.0.quantity': ['quantity must be an integer number'],
    });
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });

  it.each([
    ['a rule', cv.Max(1), { n: ['n must not be greater than 1'] }],
    ['a transform', Transform(() => 'x'), { n: ['n must be an integer number'] }],
    ['another type', Type(() => String), { n: ['n must be an integer number'] }],
    ['an exclusion', Exclude(), { n: ['n must be an integer number'] }],
  ])('sees %s that a base class gets later', async (_name, decorator, refusal) => {
    class Base {
      @cv.IsInt() @Type(() => Number) @Transform(({ value }) => value) n: number;
    }
    class Derived extends Base {}
    expect(await fields(Derived, { n: 2 })).toBe('accepted');
    decorator(Base.prototype, 'n');
    expect(await fields(Derived, { n: 2 })).toEqual(refusal);
  });

  it.each(['__proto__', 'constructor', 'prototype'])('lets no key %s through', async (key) => {
    const evil = `"${key}":{"polluted":true}`;
    const value = JSON.parse(`{"name":"Ada",${evil},"lines":[{"quantity":1,${evil}}]}`);
    const checked = await check(Order, value, { whitelist: false });
    expect(Object.getPrototypeOf(checked)).toBe(Order.prototype);
    expect(Object.getPrototypeOf(checked.lines[0])).toBe(Line.prototype);
    expect(Object.hasOwn(checked, '__proto__')).toBe(false);
    expect({}.polluted).toBeUndefined();
  });

  it("asks the app's container for its own constraint each time, and for no other", async () => {
    @cv.ValidatorConstraint()
    class Known {}
    class Dto {
      @cv.IsString() @cv.Validate(Known, { message: 'is unknown' }) name: string;
    }
    const verdicts = [true, false];
    const get = jest.fn(() => ({ validate: () => verdicts.shift() }));
    cv.useContainer({ get });
    try {
      expect(await fields(Dto, { name: 'a' })).toBe('accepted');
      expect(await fields(Dto, { name: 'a' })).toEqual({ name: ['is unknown'] });
      expect(get.mock.calls).toEqual([[Known], [Known]]);
    } finally {
      cv.useContainer(undefined);
    }
  });

  it('leaves a rule with a setting that it does not know to class-validator', async () => {
    class Dto {
      @cv.IsInt() n: number;
    }
    cv.getMetadataStorage().getTargetValidationMetadatas(Dto, '', true, false)[0].novel = true;
    const validate = jest.spyOn(cv.Validator.prototype, 'validate');
    expect(await fields(Dto, {})).toEqual({ n: ['n must be an integer number'] });
    expect(validate).toHaveBeenCalledTimes(1);
  });

  it('handles the rejection of one rule after another has thrown', async () => {
    const derived = Promise.resolve();
    const then = jest.spyOn(derived, 'then');
    class Dto {
      @ownRule(() => ({ then: () => derived })) first: string;
      @ownRule(() => JSON.parse('{')) second: string;
    }
    await expect(check(Dto, {})).rejects.toThrow('JSON');
    expect(then).toHaveBeenCalledWith(expect.any(Function), expect.any(Function));
  });

  it("refuses without a stack, and leaves other errors' stacks alone", async () => {
    const refusal = await check(Order, {}).catch((thrown) => thrown);
    expect(refusal.stack).not.toMatch(/\n\s+at /);
    expect(new Error().stack).toMatch(/\n\s+at /);
  });
});

describe("a plan gives the verdict of Nest's pipe", () => {
  const passes = (pipe, type, value) =>
    pipe.transform(value, body(type)).then(
      () => true,
      () => false,
    );
  const pipesWith = (options) =>
    [ValidationPipe, JsendValidationPipe].map(
      (Pipe) => new Pipe({ whitelist: true, transform: true, ...options }),
    );
  async function verdict([nests, ours], type, value) {
    const expected = await passes(nests, type, { ...value });
    expect(await passes(ours, type, { ...value })).toBe(expected);
    return expected;
  }

  it('for forbidUnknownValues: undefined', async () => {
    expect(await verdict(pipesWith({ forbidUnknownValues: undefined }), class {}, {})).toBe(false);
  });

  it('for groups of symbols', async () => {
    const draft = Symbol();
    const final = Symbol();
    class Dto {
      @cv.IsInt({ groups: [final] }) n: number;
    }
    expect(await verdict(pipesWith({ groups: [draft] }), Dto, {})).toBe(true);
    expect(await verdict(pipesWith({ groups: [final] }), Dto, {})).toBe(false);
  });

  it.each(['ofPipe', 'ofRule'])('when the groups %s change after their first use', async (name) => {
    const groups = { ofPipe: ['ofPipe'], ofRule: ['ofRule'] };
    class Dto {
      @cv.IsInt({ groups: groups.ofRule }) n: number;
    }
    const pipes = pipesWith({ groups: groups.ofPipe });
    expect(await verdict(pipes, Dto, {})).toBe(true);
    groups[name][0] = name === 'ofPipe' ? 'ofRule' : 'ofPipe';
    expect(await verdict(pipes, Dto, {})).toBe(false);
  });

  it('when transformOptions change after their first use', async () => {
    const transformOptions = {};
    const pipes = pipesWith({ transformOptions });
    expect(await verdict(pipes, Line, { quantity: 1 })).toBe(true);
    transformOptions.excludeExtraneousValues = true;
    expect(await verdict(pipes, Line, { quantity: 1 })).toBe(false);
  });

  it('for a validateIf, which class-validator 0.14 ignores', async () => {
    class Dto {
      @cv.IsInt() n: number;
    }
    cv.getMetadataStorage().validationMetadatas.get(Dto)[0].validateIf = () => false;
    await verdict(pipesWith(), Dto, {});
  });

  it('for bytes behind an accessor', async () => {
    class Dto {
      #line;
      @cv.Allow() tags = [];
      @cv.ValidateNested() get line() {
        return this.#line;
      }
      set line(text) {
        // Under Jest a Buffer is no `Object`, and would be refused for that.
        this.#line = new Int16Array(text.length);
      }
    }
    await verdict(pipesWith({ whitelist: false }), Dto, { line: 'ab' });
  });

  it('after a @Transform has written to its options', async () => {
    class Dto {
      @cv.IsInt() n: number;
      @Transform(({ options }) => {
        options.enableImplicitConversion = true;
        return true;
      })
      lax: boolean;
    }
    const pipes = pipesWith();
    expect(await verdict(pipes, Dto, { lax: 1, n: '1' })).toBe(true);
    expect(await verdict(pipes, Dto, { n: '1' })).toBe(false);
  });
});

it('a plan gives exceptionFactory its errors', async () => {
  const validate = jest.spyOn(cv.Validator.prototype, 'validate');
  const refusal = (Pipe) =>
    new Pipe({ exceptionFactory: async (errors) => errors })
      .transform({ lines: [{}] }, body(Order))
      .catch((thrown) => thrown);
  const errors = await refusal(JsendValidationPipe);
  expect(validate).not.toHaveBeenCalled();
  expect(errors).toStrictEqual(await refusal(ValidationPipe));
  expect(errors).toEqual([expect.any(cv.ValidationError), expect.any(cv.ValidationError)]);
});

describe("a DTO's step in an action", () => {
  const stepWith = (pipes) =>
    inSequence(
      argumentTransforms({ kind: 'dto', transforms: [], metadata: body(Order) }, pipes, {}),
    );

  it.each([
    ['with no pipe', () => stepWith([])],
    ['with the pipe', () => stepWith([new JsendValidationPipe()])],
    ["for a route's parameter", () => pipeTransform(new JsendValidationPipe(), body(Order))],
  ])('makes no promise %s', (_name, makeStep) => {
    expect(makeStep()(order())).toBeInstanceOf(Order);
    expect(() => makeStep()({})).toThrow('Validation failed');
  });

  it("runs a subclass's own transform", async () => {
    class Wrapping extends JsendValidationPipe {
      async transform(value, metadata) {
        return [await super.transform(value, metadata)];
      }
    }
    expect(await stepWith([new Wrapping()])(order())).toEqual([expect.any(Order)]);
  });
});
