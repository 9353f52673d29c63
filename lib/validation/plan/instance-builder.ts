import type { Type } from '@nestjs/common';
import type { ClassTransformOptions } from 'class-transformer';
import { type Dictionary, isObject } from '../../core/support/values.js';
import { checkInput } from '../limits/input-limits.js';
import type { Exceed } from '../limits/limits.js';
import type { TransformSetting } from '../neighbours/class-transformer.js';
import { cachedByClass } from '../neighbours/metadata-watch.js';
import type { Peers } from '../peers.js';
import { COPIED_FIELD, type InstancePlan, planInstances } from './instance-plan.js';
import { hasNoClass } from './value-shapes.js';

export type Build = (value: unknown, type: unknown) => unknown;
type HandOver = (value: unknown, type: unknown, options?: ClassTransformOptions) => unknown;
type PlanLookup = (type: Type) => InstancePlan | undefined;

const PLANNED_TRANSFORM_OPTIONS = [
  'enableCircularCheck',
  'enableImplicitConversion',
  'exposeDefaultValues',
  'exposeUnsetFields',
];

const CONVERSIONS = new Map<unknown, (value: never) => unknown>([
  [String, String],
  [Number, Number],
  [Boolean, Boolean],
  [Date, (value) => new Date(value)],
  [Buffer, (value) => Buffer.from(value)],
]);

let sharedPlans: PlanLookup | undefined;

/** Returns a function that builds what `plainToInstance` would from plain data. */
export function instanceBuilder(
  { transformer, transformStore: store }: Peers,
  given: ClassTransformOptions | undefined,
  exceed: Exceed,
): Build {
  const handOver: HandOver = (value, type, options) => {
    checkInput(value, type, store, options, exceed);
    return transformer.plainToInstance(type as Type, value, options);
  };
  if (!store) return (value, type) => handOver(value, type, given);
  const planOf = (sharedPlans ??= cachedByClass((type, watch) =>
    planInstances(type, store, watch),
  ));
  return (value, type) =>
    arePlanned(given)
      ? new InstanceBuilder(store.defaults, given, planOf, handOver).build(value, type)
      : handOver(value, type, given);
}

function arePlanned(options: ClassTransformOptions | undefined): boolean {
  for (const name in options) {
    if (!PLANNED_TRANSFORM_OPTIONS.includes(name) && Reflect.get(options, name) !== undefined)
      return false;
  }
  return true;
}

/** Each check needs its own builder, since a `@Transform` may write to the options that it gets. */
class InstanceBuilder {
  private readonly options: ClassTransformOptions;

  constructor(
    private readonly defaults: TransformSetting,
    given: ClassTransformOptions | undefined,
    private readonly planOf: PlanLookup,
    private readonly handOver: HandOver,
  ) {
    this.options = given ? { ...defaults.options, ...given } : { ...defaults.options };
  }

  build(value: unknown, type: unknown, listType?: unknown): unknown {
    if (!isObject(value)) {
      const convert = type && value != null ? CONVERSIONS.get(type) : undefined;
      return convert ? convert(value as never) : value;
    }
    if (Array.isArray(value)) return this.buildList(value, type, listType);
    const owner = type || Object;
    const isPlannable = typeof owner === 'function' && !CONVERSIONS.has(owner) && hasNoClass(value);
    const plan = isPlannable ? this.planOf(owner as Type) : undefined;
    return plan
      ? this.buildObject(value, owner as Type, plan)
      : this.handOver(value, type, this.options);
  }

  private buildList(items: unknown[], type: unknown, listType: unknown): unknown {
    const declared = listType && listType !== Array ? new (listType as Type<object>)() : undefined;
    if (declared instanceof Set) {
      for (const item of items) declared.add(this.build(item, type));
      return declared;
    }
    const list = (declared && 'push' in declared ? declared : []) as unknown[];
    for (const item of items) list.push(this.build(item, type));
    return list;
  }

  private buildObject(source: Dictionary, owner: Type, plan: InstancePlan): Dictionary {
    const { options } = this;
    const keys = Object.keys(source);
    const instance = new owner() as Dictionary;
    for (const key of keys) {
      if (key === '__proto__' || key === 'constructor') continue;
      const { type: declared, transforms, isReadOnly } = plan.get(key) ?? COPIED_FIELD;
      let value = source[key];
      let type: unknown;
      if (declared) {
        type = declared.typeFunction
          ? declared.typeFunction({ newObject: instance, object: source, property: key })
          : declared.reflectedType;
      } else if (options.enableImplicitConversion) {
        type = Reflect.getMetadata('design:type', owner.prototype as object, key);
      }
      if (isReadOnly || instance[key] instanceof Function) continue;

      if (value === undefined && options.exposeDefaultValues) {
        value = instance[key];
      } else {
        value = this.build(value, type, declared?.reflectedType);
        for (const transform of transforms) {
          value = transform.transformFn({
            value,
            key,
            obj: source,
            type: this.defaults.type,
            options,
          });
        }
      }
      if (value !== undefined || options.exposeUnsetFields) instance[key] = value;
    }
    return instance;
  }
}
