import { type Dictionary, isRecord } from '../../core/support/values.js';
import { toDate } from './date.js';
import { type LeafCode, Mismatch, type TypeCheckError } from './errors.js';

/** Returns the checked value, which is a copy for objects and lists, or a `Mismatch`. */
export type CompiledType = (value: unknown) => unknown;

export function mismatch(code: LeafCode): Mismatch {
  return new Mismatch({ code });
}

export const LEAF_CHECKS = {
  String: (value) => (typeof value === 'string' ? value : mismatch('type_error_not_a_string')),
  // JSON has no Infinity, but 1e999 parses to it.
  Number: (value) => (Number.isFinite(value) ? value : mismatch('type_error_not_a_number')),
  Boolean: (value) => (typeof value === 'boolean' ? value : mismatch('type_error_not_a_boolean')),
  Date: (value) => toDate(value) ?? mismatch('type_error_not_a_date'),
} satisfies Record<string, CompiledType>;

export function objectCheck(checks: ReadonlyMap<string, CompiledType>): CompiledType {
  // A field called "constructor" must not be satisfied by the one that every object inherits.
  const fields = [...checks].map(([name, check]) => ({
    name,
    check,
    isInherited: name in Object.prototype,
  }));
  return (value) => {
    if (!isRecord(value)) return mismatch('type_error_not_an_object');
    const checked: Dictionary = {};
    let errors: Record<string, TypeCheckError> | undefined;
    for (const { name, check, isInherited } of fields) {
      const field = check(isInherited && !Object.hasOwn(value, name) ? undefined : value[name]);
      if (field instanceof Mismatch) {
        errors ??= {};
        errors[name] = field.error;
      } else if (field !== undefined) {
        checked[name] = field;
      }
    }
    return errors ? new Mismatch({ code: 'object_field_error', fields: errors }) : checked;
  };
}

export function unionCheck(variants: ReadonlyMap<string, CompiledType>): CompiledType {
  return (value) => {
    if (!isRecord(value)) return mismatch('type_error_not_a_union');
    const names = Object.keys(value);
    if (names.length > 1) return mismatch('type_error_not_a_union');
    const name = names[0] as string;
    const check = variants.get(name);
    if (!check) return mismatch('union_variant_not_found_error');
    const variant = check(value[name]);
    if (!(variant instanceof Mismatch)) return { [name]: variant };
    return new Mismatch({ code: 'union_variant_error', variants: { [name]: variant.error } });
  };
}

export function arrayCheck(check: CompiledType): CompiledType {
  return (value) => {
    if (!Array.isArray(value)) return mismatch('type_error_not_an_array');
    const checked: unknown[] = [];
    for (let index = 0; index < value.length; index++) {
      const element = check(value[index]);
      if (element instanceof Mismatch) {
        return new Mismatch({ code: 'array_element_error', index, element: element.error });
      }
      checked.push(element);
    }
    return checked;
  };
}
