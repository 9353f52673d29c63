import type { Schema } from '../openapi.types.js';
import { mapSchema, mapValues } from '../schema-walk.js';

/**
 * Moves the default of each optional property into its description. Outside a request body,
 * openapi-typescript makes a property with a default required, so callers would have to send it.
 */
export function withDefaultsAsText(schema: Schema): Schema {
  return mapSchema(schema, (part) => {
    if (!part.properties) return part;
    const properties = mapValues(part.properties, (property, name) => {
      const { default: value, ...rest } = property;
      if (value === undefined || part.required?.includes(name)) return property;
      const description = [rest.description, `Default: ${JSON.stringify(value)}`];
      return { ...rest, description: description.filter(Boolean).join('\n\n') };
    });
    return { ...part, properties };
  });
}
