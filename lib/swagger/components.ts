import { isDeepStrictEqual } from 'node:util';
import type { Document, Schema } from './openapi.types.js';
import { nameOf, namesIn, referenceTo } from './schema-walk.js';

/** Adds named schemas to a document, without replacing any that it has. */
export class Components {
  readonly isOpenApi30: boolean;
  private readonly schemas: Record<string, Schema>;
  private requestNames?: Set<string>;

  constructor(private readonly document: Document) {
    this.isOpenApi30 = document.openapi.startsWith('3.0');
    document.components ??= {};
    document.components.schemas ??= {};
    this.schemas = document.components.schemas;
  }

  /**
   * Adds `schema` and returns a reference. If another schema has the name, a number is appended.
   */
  add(wantedName: string, schema: Schema): Schema {
    const json = JSON.stringify(schema);
    const name = this.freeName(wantedName, (taken) => JSON.stringify(taken) === json);
    this.schemas[name] = JSON.parse(json) as Schema;
    return referenceTo(name);
  }

  /** Like `add`, but a schema whose name is taken gets `otherName`. */
  addOrRename(wantedName: string, otherName: string, schema: Schema): Schema {
    return this.add(this.isTaken(wantedName, schema) ? otherName : wantedName, schema);
  }

  /** Keeps the numbered name of a renamed schema, for programs that were generated with it. */
  addDeprecatedCopy(wantedName: string, schema: Schema): void {
    if (this.isTaken(wantedName, schema)) this.add(wantedName, { ...schema, deprecated: true });
  }

  /** Reserves a name before its schema is known, so that the schema can refer to itself. */
  reserve(wantedName: string): { reference: Schema; define: (schema: Schema) => void } {
    const name = this.freeName(wantedName, () => false);
    this.schemas[name] = {};
    return {
      reference: referenceTo(name),
      define: (schema) => {
        this.schemas[name] = schema;
      },
    };
  }

  /**
   * Frees the name of a model that Swagger could not read, unless a request refers to it. The
   * responses that refer to it then get the schema that takes the name.
   */
  releaseIfEmpty(name: string): void {
    const isEmpty = isDeepStrictEqual(this.schemas[name], { type: 'object', properties: {} });
    if (!isEmpty) return;
    this.requestNames ??= this.namesInRequests();
    if (!this.requestNames.has(name)) delete this.schemas[name];
  }

  replace(name: string, schema: Schema): void {
    this.schemas[name] = schema;
  }

  /** Adds the `models` that `schema` refers to. A model that the document already has is kept. */
  adopt(schema: Schema, models: Record<string, Schema>): Schema {
    for (const name of namesIn(schema)) {
      const model = models[name];
      if (!model || Object.hasOwn(this.schemas, name)) continue;
      this.schemas[name] = model;
      this.adopt(model, models);
    }
    return schema;
  }

  has(name: string): boolean {
    return Object.hasOwn(this.schemas, name);
  }

  named(name: string): Schema {
    return this.schemas[name] ?? {};
  }

  /** The schema that a reference stands for, or `schema` itself. */
  resolve(schema: Schema): Schema {
    return schema.$ref ? this.named(nameOf(schema.$ref)) : schema;
  }

  /**
   * Returns a part that is safe to change. A shared part is copied, as opted-out routes may use it.
   */
  inline<Part extends { $ref?: string }>(
    kind: 'responses' | 'parameters' | 'requestBodies',
    part: Part,
  ): Part {
    const shared = part.$ref && this.document.components?.[kind]?.[nameOf(part.$ref)];
    return shared ? (structuredClone(shared) as Part) : part;
  }

  private isTaken(name: string, schema: Schema): boolean {
    return this.has(name) && JSON.stringify(this.named(name)) !== JSON.stringify(schema);
  }

  private namesInRequests(): Set<string> {
    const schemas = Object.values(this.document.paths)
      .flatMap((item) => Object.values(item))
      .flatMap(({ requestBody = {}, parameters = [] }) => [
        ...Object.values(this.inline('requestBodies', requestBody).content ?? {}),
        ...parameters.map((it) => this.inline('parameters', it)),
      ]);
    const names = new Set(schemas.flatMap(({ schema = {} }) => namesIn(schema)));
    for (const name of names) for (const next of namesIn(this.named(name))) names.add(next);
    return names;
  }

  private freeName(wantedName: string, canShare: (taken: Schema) => boolean): string {
    const base = wantedName.replace(/[^\w.-]/g, '_');
    for (let count = 1; ; count++) {
      const name = count === 1 ? base : `${base}${count}`;
      if (!Object.hasOwn(this.schemas, name) || canShare(this.schemas[name] as Schema)) return name;
    }
  }
}

export function pascalCase(text: string): string {
  return text.replace(/(?:^|[^a-z\d]+)([a-z\d]?)/gi, (_match, first: string) =>
    first.toUpperCase(),
  );
}

export function objectSchema(
  required: Record<string, Schema>,
  optional: Record<string, Schema> = {},
): Schema {
  const names = Object.keys(required);
  return {
    type: 'object',
    ...(names.length > 0 && { required: names }),
    properties: { ...required, ...optional },
  };
}

export function constant(value: string | number): Schema {
  return { type: typeof value, enum: [value] };
}

/**
 * A union of the schemas. It uses `anyOf`, because a body may fit both a general and a particular
 * envelope, and some generators make broken TypeScript of a `oneOf` with a list or a primitive.
 */
export function eitherOf(schemas: readonly Schema[]): Schema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length === 1 ? (distinct[0] as Schema) : { anyOf: distinct };
}
