// What lib/validation/neighbours knows of the insides of class-validator and class-transformer.
import 'reflect-metadata';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import { openTransformStore } from '../../../lib/validation/neighbours/class-transformer.js';
import { isKnownRule, openRuleStore } from '../../../lib/validation/neighbours/class-validator.js';
import { MetadataWatch } from '../../../lib/validation/neighbours/metadata-watch.js';

describe("class-validator's store", () => {
  class Dto {
    @validator.Allow()
    @validator.IsDefined()
    @validator.IsOptional()
    @validator.ValidateNested()
    @validator.Min(1, { each: true, groups: ['a'], always: true, message: 'low', context: {} })
    known: number;
    @validator.ValidatePromise() promised: unknown;
  }

  it('has the kinds of rule and the settings that plans know', async () => {
    const { known, promised } = (await openRuleStore(validator)).rulesOf(
      Dto,
      {},
      new MetadataWatch(),
    );
    expect(known.map(isKnownRule)).toEqual([true, true, true, true, true]);
    expect(promised.map(isKnownRule)).toEqual([false]);
  });

  it('gives a built-in rule without its container, and fills in messages', async () => {
    const store = await openRuleStore(validator);
    const [min] = store.rulesOf(Dto, {}, new MetadataWatch()).known;
    const [constraint] = store.constraintsOf(min, new MetadataWatch());
    const args = { property: 'n', targetName: 'Dto', constraints: [1] };
    expect(Object.keys(constraint)).toEqual(['name', 'instance']);
    expect([0, 1].map((value) => constraint.instance.validate(value, args))).toEqual([false, true]);
    expect(store.fillMessage('$target.$property < $constraint1', args)).toBe('Dto.n < 1');
  });

  it('is not used when it is laid out in another way', async () => {
    const other = { ...validator, getMetadataStorage: () => ({ validationMetadatas: [] }) };
    expect(await openRuleStore(other)).toBeUndefined();
  });
});

describe("class-transformer's store", () => {
  it('has @Type and @Transform, and tells of @Expose and @Exclude', async () => {
    const typeFunction = () => Number;
    const transformFn = () => 1;
    class Base {
      @transformer.Type(typeFunction) @transformer.Transform(transformFn) n: number;
    }
    @transformer.Exclude()
    class Excluding extends Base {}
    class Exposing extends Base {
      @transformer.Expose() m: number;
    }
    const store = await openTransformStore(transformer);
    const propertiesOf = (type) => store.propertiesOf(type, new MetadataWatch());

    expect(propertiesOf(class extends Base {})).toMatchObject([
      { name: 'n', type: { typeFunction, reflectedType: Number }, transforms: [{ transformFn }] },
    ]);
    expect([Excluding, Exposing].map(propertiesOf)).toEqual([undefined, undefined]);
  });

  it('is not used when the app has another copy of the package', async () => {
    let copy;
    jest.isolateModules(() => {
      copy = jest.requireActual('class-transformer');
    });
    expect(await openTransformStore(copy)).toBeUndefined();
  });
});
