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
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) {
      if (value != null)
        parameters.append(name, value instanceof Date ? value.toJSON() : String(value));
    }
  }
  const search = String(parameters);
  return search ? filled + (filled.includes('?') ? '&' : '?') + search : filled;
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
