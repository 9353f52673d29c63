import type { Type } from '@nestjs/common';
import { isListType } from '../limits/input-limits.js';
import type {
  DecoratedProperty,
  TransformMetadata,
  TransformStore,
  TypeMetadata,
} from '../neighbours/class-transformer.js';
import type { MetadataWatch } from '../neighbours/metadata-watch.js';

export interface FieldPlan {
  readonly type: TypeMetadata | undefined;
  readonly transforms: readonly TransformMetadata[];
  /** A getter or a method of the class, which no input may replace. */
  readonly isReadOnly: boolean;
}

/** How to fill an instance of one class. A key that is not listed is copied. */
export type InstancePlan = ReadonlyMap<string, FieldPlan>;

export const COPIED_FIELD: FieldPlan = { type: undefined, transforms: [], isReadOnly: false };

/** Returns `undefined` for a class that is left to class-transformer. */
export function planInstances(
  type: Type,
  store: TransformStore,
  watch: MetadataWatch,
): InstancePlan | undefined {
  const properties = store.propertiesOf(type, watch);
  const prototype = type.prototype as object;
  const isCollection = isListType(type) || type === Map || prototype instanceof Map;
  if (isCollection || !properties?.every(isPlannable)) return undefined;

  const fields = new Map<string, FieldPlan>();
  for (const { name, type, transforms } of properties) {
    // A transform with groups never applies here, since no plan is used if the options name groups.
    const ungrouped = transforms.filter(({ options }) => !options?.groups?.length);
    fields.set(name, { type, transforms: ungrouped, isReadOnly: false });
  }
  for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (!member.set) fields.set(name, { ...(fields.get(name) ?? COPIED_FIELD), isReadOnly: true });
  }
  return fields;
}

function isPlannable({ type }: DecoratedProperty): boolean {
  return !type?.options?.discriminator && type?.reflectedType !== Map;
}
