import {
  aBoolean,
  aName,
  anObject,
  anything,
  checkOptions,
  checkValue,
  oneOf,
  type OptionRule,
  rule,
} from '../../core/support/option-rules.js';
import { isRecord } from '../../core/support/values.js';
import type { TypeDefinition } from './definition.js';
import { aValidator } from './validator.js';

const someVariants = rule(
  'an object with at least one variant',
  (value) => isRecord(value) && Object.keys(value).length > 0,
);

const REQUIRED_KEYS: Record<TypeDefinition['type'], Record<string, OptionRule>> = {
  String: {},
  Number: {},
  Boolean: {},
  Date: {},
  Object: { fields: anObject },
  Union: { variants: someVariants },
  Array: { element: anObject },
  Alias: { alias: aName },
};
const aTypeName = oneOf(...Object.keys(REQUIRED_KEYS));

/** Throws for a mistake in the definition's own keys. `place` says where it was written. */
export function checkDefinition(place: string, definition: TypeDefinition): void {
  checkValue(place, 'definition', definition, anObject);
  checkValue(place, 'type', definition.type, aTypeName);
  const required = REQUIRED_KEYS[definition.type];
  const optional = { nullable: aBoolean, validator: aValidator };
  checkOptions(place, definition, { type: anything, ...required, ...optional });
  for (const [name, keyRule] of Object.entries(required)) {
    checkValue(place, name, Reflect.get(definition, name), keyRule);
  }
}
