import { isDeepStrictEqual } from 'node:util';
import type { Components } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { namesIn, relink } from '../schema-walk.js';

/**
 * A variant of a document's named schemas. Each schema that `change` alters, or that refers to an
 * altered schema, is copied under a new name. The original stays for other operations.
 */
export class SchemaVariant {
  private readonly changed = new Map<string, Schema | undefined>();
  private readonly copies = new Map<string, Schema | undefined>();

  constructor(
    private readonly components: Components,
    private readonly suffix: string,
    private readonly change: (model: Schema, name: string) => Schema,
  ) {}

  /** Returns `schema` with its references pointed at the copies. */
  of(schema: Schema): Schema {
    return relink(schema, (name) => this.copyOf(name));
  }

  private copyOf(name: string): Schema | undefined {
    if (this.copies.has(name)) return this.copies.get(name);
    const copy = this.leadsToChange(name) ? this.components.reserve(name + this.suffix) : undefined;
    this.copies.set(name, copy?.reference);
    copy?.define(this.of(this.changedModel(name) ?? this.components.named(name)));
    return copy?.reference;
  }

  private leadsToChange(start: string): boolean {
    const names = new Set([start]);
    for (const name of names) {
      if (this.changedModel(name)) return true;
      for (const next of namesIn(this.components.named(name))) names.add(next);
    }
    return false;
  }

  private changedModel(name: string): Schema | undefined {
    if (!this.changed.has(name)) {
      const model = this.components.named(name);
      const result = this.change(model, name);
      this.changed.set(name, isDeepStrictEqual(result, model) ? undefined : result);
    }
    return this.changed.get(name);
  }
}
