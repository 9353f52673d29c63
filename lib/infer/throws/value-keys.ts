import type { Value, Values } from './value.js';

const ids = new WeakMap<object, number>();
const keys = new WeakMap<Value, string>();
let lastId = 0;

/** A text that is equal for values which no reader can tell apart. */
export function keyOf(values: Values): string {
  return values.map(keyOfValue).join('|');
}

export function distinct(values: Values): Values {
  if (values.length < 2) return values;
  return [...new Map(values.map((value) => [keyOfValue(value), value])).values()];
}

export function idOf(object: object | undefined): number {
  if (!object) return 0;
  if (!ids.has(object)) ids.set(object, ++lastId);
  return ids.get(object) as number;
}

function keyOfValue(value: Value): string {
  if (!keys.has(value)) keys.set(value, `${value.kind}(${detailsOf(value).join()})`);
  return keys.get(value) as string;
}

function detailsOf(value: Value): unknown[] {
  const properties = 'properties' in value ? [...value.properties] : [];
  const parts = properties.map(([name, values]) => `${JSON.stringify(name)}:${keyOf(values)}`);
  switch (value.kind) {
    case 'constant':
      return [String(JSON.stringify(value.value)), value.mayChange];
    case 'unknown':
      return [idOf(value.type())];
    case 'object':
      return [value.isOpen && idOf(value.type()), value.mayChange, ...parts];
    case 'function':
      return [idOf(value.node), idOf(value.scope), idOf(value.self)];
    case 'exception':
      return [value.name, idOf(value.type), ...parts];
    case 'reply':
      return [value.name, ...parts];
    case 'database':
      return [value.violation];
    case 'gap':
      return [idOf(value.node)];
    default:
      return [idOf(value)];
  }
}
