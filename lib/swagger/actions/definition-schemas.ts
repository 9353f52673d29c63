import type { TypeDefinition, TypeDefinitions } from '../../validation/type-check/definition.js';
import { type Components, objectSchema } from '../components.js';
import type { Schema } from '../openapi.types.js';

const LEAF_SCHEMAS = {
  String: { type: 'string' },
  Number: { type: 'number' },
  Boolean: { type: 'boolean' },
  Date: {
    anyOf: [
      { type: 'number' },
      { type: 'string', format: 'date-time' },
      { type: 'string', format: 'date' },
    ],
  },
};

/** Describes type definitions. Each alias becomes a named schema. */
export class DefinitionSchemas {
  private readonly aliases = new Map<string, Schema>();

  constructor(
    private readonly components: Components,
    private readonly typeDefs: TypeDefinitions,
  ) {}

  of(definition: TypeDefinition): Schema {
    if (!definition.nullable) return this.structure(definition);
    if (!this.components.isOpenApi30)
      return { anyOf: [this.structure(definition), { type: 'null' }] };
    // OpenAPI 3.0 has no type for null, and ignores `nullable` beside a reference.
    if (definition.type === 'Alias') return this.alias(definition.alias, true);
    return withNullable(this.structure(definition));
  }

  private structure(definition: TypeDefinition): Schema {
    switch (definition.type) {
      case 'Object': {
        const fields = (areOptional: boolean): Record<string, Schema> =>
          Object.fromEntries(
            Object.entries(definition.fields)
              .filter(([, field]) => this.isNullable(field) === areOptional)
              .map(([name, field]) => [name, this.of(field)]),
          );
        return objectSchema(fields(false), fields(true));
      }
      case 'Union':
        return {
          oneOf: Object.entries(definition.variants).map(([name, variant]) => ({
            ...objectSchema({ [name]: this.of(variant) }),
            additionalProperties: false,
          })),
        };
      case 'Array':
        return { type: 'array', items: this.of(definition.element) };
      case 'Alias':
        return this.alias(definition.alias);
      default:
        return LEAF_SCHEMAS[definition.type];
    }
  }

  private isNullable(definition: TypeDefinition): boolean {
    if (definition.nullable) return true;
    return (
      definition.type === 'Alias' &&
      this.isNullable(this.typeDefs[definition.alias] as TypeDefinition)
    );
  }

  private alias(name: string, addsNull = false): Schema {
    const key = `${addsNull} ${name}`;
    const known = this.aliases.get(key);
    if (known) return known;
    const { reference, define } = this.components.reserve(addsNull ? `${name}OrNull` : name);
    this.aliases.set(key, reference);
    const definition = this.typeDefs[name] as TypeDefinition;
    define(this.of(addsNull ? { ...definition, nullable: true } : definition));
    return reference;
  }
}

/** `nullable` counts only beside a `type`, so in a union the first alternative gets it. */
function withNullable(schema: Schema): Schema {
  const keyword = schema.oneOf ? 'oneOf' : 'anyOf';
  const [first, ...others] = schema[keyword] ?? [];
  return first ? { [keyword]: [withNullable(first), ...others] } : { ...schema, nullable: true };
}
