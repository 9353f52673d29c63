// Says in a few words what a document promises, so that a wrong promise gives a readable diff.

/** For each status code of a route: the `data` of its success, or each `code` and its `data`. */
export function outline(document, route) {
  const [method, path] = route.split(' ');
  const { responses } = document.paths[path][method.toLowerCase()];
  const resolve = (schema) =>
    schema.$ref ? resolve(document.components.schemas[schema.$ref.split('/').pop()]) : schema;
  const members = (schema) => {
    const resolved = resolve(schema);
    return (resolved.oneOf ?? resolved.anyOf)?.flatMap(members) ?? [resolved];
  };

  function typeOf(given) {
    const schema = resolve(given);
    const types = schema.oneOf ?? schema.anyOf ?? schema.allOf;
    const names = types?.map(typeOf) ?? schema.enum?.map(String) ?? [plainTypeOf(schema)];
    const union = new Set([...names, ...(schema.nullable ? ['null'] : [])]);
    return [...union].sort().join(schema.allOf && !schema.nullable ? ' & ' : ' | ');
  }

  function plainTypeOf({ type, format, items, properties, required = [], additionalProperties }) {
    if (items) return `${typeOf(items)}[]`;
    if (!properties && additionalProperties) return `{ *: ${typeOf(additionalProperties)} }`;
    if (!properties) return format ?? type ?? 'anything';
    const keys = Object.keys(properties).sort();
    const mark = (key) => (required.includes(key) ? '' : '?');
    return `{ ${keys.map((key) => `${key}${mark(key)}: ${typeOf(properties[key])}`).join(', ')} }`;
  }

  function envelopeOf({ properties: { status, code, data } }) {
    if (typeOf(status) === 'success') return typeOf(data);
    return `${code.enum?.join(' | ') ?? 'any code'}: ${typeOf(data)}`;
  }

  // Every route has these two, whatever its source is.
  const listed = Object.entries(responses).filter(([key]) => !['500', 'default'].includes(key));
  return Object.fromEntries(
    listed.map(([key, { content }]) => [
      key,
      members(content['application/json'].schema).map(envelopeOf).sort().join('; '),
    ]),
  );
}
