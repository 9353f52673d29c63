import { isDeepStrictEqual } from 'node:util';
import type { TransformOptions } from '../../validation/neighbours/class-transformer.js';
import type { Components } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { mapValues, nameOf, namesIn, referenceTo, relink } from '../schema-walk.js';
import { asLoaded } from './entities.js';
import type { InferredType, Metadata } from './metadata.types.js';
import { serializedObjects, serializedType } from './serialized.js';
import { asOpenApi30 } from './unions.js';

/** The metadata's types as they are sent under one set of serializer options, or under none. */
interface View {
  readonly schemas: ReadonlyMap<string, Schema>;
  /** The keys of the types that each type refers to. */
  readonly links: ReadonlyMap<string, readonly string[]>;
  /** The keys of the types that the serializer alters. */
  readonly altered: ReadonlySet<string>;
  readonly references: Map<string, Schema>;
}

/** Brings the metadata's schemas into the document, with only the named types that they use. */
export class NamedTypes {
  private readonly types: ReadonlyMap<string, InferredType>;
  private readonly views = new Map<string, View>();
  /** A reference for each form that a type is sent in. Several views may share a form. */
  private readonly forms = new Map<string, Schema>();
  private readonly addedNames = new Set<string>();
  private readonly sentPlain = new Set<string>();

  constructor(
    { types }: Metadata,
    private readonly components: Components,
  ) {
    this.types = new Map(Object.entries(types));
    for (const { name, schema, isEntity } of this.types.values()) {
      if (isEntity && this.isDeclared(name, schema))
        components.replace(name, asLoaded(components.named(name), schema, components));
    }
  }

  /** The name that the type behind a reference of the metadata wants. */
  nameOf({ $ref }: Schema): string | undefined {
    return $ref && this.types.get(nameOf($ref))?.name;
  }

  /** The schema that a reference of the metadata stands for, or `schema` itself. */
  resolve(schema: Schema): Schema {
    return schema.$ref ? (this.types.get(nameOf(schema.$ref))?.schema ?? {}) : schema;
  }

  /** Keeps the names of the types in `schema` for their unserialized forms. */
  willSendPlain(schema: Schema): void {
    for (const key of reachable(namesIn(schema), this.viewOf(undefined))) this.sentPlain.add(key);
  }

  /** A schema of the metadata as one of the document. */
  adopt(schema: Schema, serializer?: TransformOptions): Schema {
    const sent = serializer ? serializedObjects(schema, serializer) : schema;
    return this.linked(sent, this.viewOf(serializer));
  }

  private linked(schema: Schema, view: View): Schema {
    const linked = relink(schema, (key) => view.references.get(key) ?? this.add(key, view));
    return this.components.isOpenApi30 ? asOpenApi30(linked) : linked;
  }

  private add(key: string, view: View): Schema {
    const altered = [...reachable([key], view)].filter((it) => view.altered.has(it));
    const form = JSON.stringify([key, altered.map((it) => [it, view.schemas.get(it)])]);
    const name = this.types.get(key)?.name ?? key;
    const schema = view.schemas.get(key) ?? {};
    // The document's own schema would refer to the unserialized forms of the types inside it.
    const mayReuse = altered.every((it) => it === key) && this.isDeclared(name, schema);
    const known = this.forms.get(form) ?? (mayReuse ? referenceTo(name) : undefined);
    if (known) {
      view.references.set(key, known);
      return known;
    }

    const isAlsoPlain = altered.length > 0 && this.sentPlain.has(key);
    if (!isAlsoPlain && !this.addedNames.has(name)) this.components.releaseIfEmpty(name);
    const isCopy = isAlsoPlain || (altered.length > 0 && this.components.has(name));
    const { reference, define } = this.components.reserve(isCopy ? `${name}Output` : name);
    this.addedNames.add(nameOf(reference.$ref as string));
    this.forms.set(form, reference);
    view.references.set(key, reference);
    define(this.linked(schema, view));
    return reference;
  }

  /** Whether the document has a schema of this name that describes the same type. */
  private isDeclared(name: string, inferred: Schema): boolean {
    if (!this.components.has(name) || this.addedNames.has(name)) return false;
    const { properties = {}, enum: values } = this.components.named(name);
    if (Array.isArray(values) && Array.isArray(inferred.enum))
      return isDeepStrictEqual(new Set(values), new Set(inferred.enum));
    const keys = Object.keys(properties);
    return keys.length > 0 && keys.every((key) => Object.hasOwn(inferred.properties ?? {}, key));
  }

  private viewOf(serializer: TransformOptions | undefined): View {
    const id = JSON.stringify(serializer ? { ...serializer, transformerPackage: undefined } : null);
    const view = this.views.get(id) ?? createView(this.types, serializer);
    this.views.set(id, view);
    return view;
  }
}

function createView(
  types: ReadonlyMap<string, InferredType>,
  serializer: TransformOptions | undefined,
): View {
  const [schemas, altered] = [new Map<string, Schema>(), new Set<string>()];
  for (const [key, type] of types) {
    const sent = serializer ? serializedType(type, serializer) : type.schema;
    if (!isDeepStrictEqual(outline(sent), outline(type.schema))) altered.add(key);
    schemas.set(key, altered.has(key) ? sent : type.schema);
  }
  const links = new Map([...schemas].map(([key, schema]) => [key, namesIn(schema)]));
  return { schemas, links, altered, references: new Map() };
}

/** A schema without what only its wording decides. */
function outline({ required = [], properties = {}, ...rest }: Schema): object {
  const types = mapValues(properties, (it) => ({ ...it, description: undefined }));
  return { ...rest, required: new Set(required), types };
}

function reachable(start: readonly string[], { links }: View): Set<string> {
  const keys = new Set(start);
  for (const key of keys) for (const next of links.get(key) ?? []) keys.add(next);
  return keys;
}
