import { checkJson } from './body.js';
import type { JsendRequestOptions } from './client.types.js';

// The query is matched too, so that its braces are left alone.
const PLACEHOLDER_OR_QUERY = /\{([^{}/?]+)\}|\?.*/g;

/** The path with its `params` filled in and its `query` added. */
export function toTarget(path: string, { params, query = {} }: JsendRequestOptions = {}): string {
  const filled = path.replace(PLACEHOLDER_OR_QUERY, (text, name?: string) =>
    // Without `params`, only a plain name is surely a placeholder. A GUID may have braces too.
    name && (params || /^\w+$/.test(name)) ? toSegment(name, params?.[name]) : text,
  );
  const parameters = new URLSearchParams();
  const add = (name: string, value: unknown): void => {
    if (hasMembers(value)) {
      for (const [key, member] of Object.entries(checkJson(value) as object)) {
        // A list repeats its key. Only an index can keep the members of an element together.
        add(Array.isArray(value) && !hasMembers(member) ? name : `${name}[${key}]`, member);
      }
    } else if (value != null) {
      parameters.append(name, value instanceof Date ? value.toJSON() : (value as string));
    }
  };
  for (const [name, value] of Object.entries(query)) add(name, value);
  const search = String(parameters);
  return search ? filled + (filled.includes('?') ? '&' : '?') + search : filled;
}

/** Whether `value` is a list, or an object that has no text of its own as a URL or an id has. */
function hasMembers(value: unknown): boolean {
  return (
    Object(value) === value &&
    (Array.isArray(value) ||
      typeof (value as object).toString !== 'function' ||
      String(value).startsWith('[object '))
  );
}

/** Refuses an empty segment, `.` and `..`, which lead to another route however they are encoded. */
function toSegment(name: string, value: unknown): string {
  const isPrimitive = value != null && Object(value) !== value;
  const segment = isPrimitive ? encodeURIComponent(value as string) : '';
  if (/^\.{0,2}$/.test(segment)) {
    throw new TypeError(`"params.${name}" must be a string or number, and not "", "." or "..".`);
  }
  return segment;
}
