import type { Type } from '@nestjs/common';
import { logWarning } from '../core/log.js';
import type { Components } from './components.js';
import type { MediaType, Schema } from './openapi.types.js';
import { sampleValue } from './sample-value.js';
import type { Scanner } from './scanner.js';
import { mapValues } from './schema-walk.js';

// An optional key cannot have one of these names.
const JSEND_KEYS = ['status', 'data', 'message', 'code'];

/** The keys that an envelope has beside those of JSend. */
export interface OptionalKeys {
  readonly properties: Record<string, Schema>;
  readonly required: readonly string[];
}

export const NO_KEYS: OptionalKeys = { properties: {}, required: [] };

/** Reads the classes of the option `optional` and of `@ApiOptional`, each once. */
export class OptionalKeyReader {
  private readonly known = new Map<Type, OptionalKeys>();

  constructor(
    private readonly scanner: Scanner,
    private readonly isStrict: boolean,
  ) {}

  of(type: Type | undefined): OptionalKeys {
    if (!type || this.isStrict) return NO_KEYS;
    const keys = this.known.get(type) ?? this.read(type);
    this.known.set(type, keys);
    return keys;
  }

  private read(type: Type): OptionalKeys {
    const { properties = {}, required = [] } = this.scanner.model(
      type,
      (key) => !JSEND_KEYS.includes(key),
    );
    if (Object.keys(properties).length === 0) {
      logWarning(
        `Swagger knows no property of ${type.name} that can be an optional key. Put @ApiProperty on each.`,
      );
    }
    return { properties, required };
  }
}

/** A key of the envelope itself stays as it is. */
export function withKeys(envelope: Schema, { properties, required }: OptionalKeys): Schema {
  const own = envelope.properties ?? {};
  const added = required.filter((key) => !Object.hasOwn(own, key));
  return {
    ...envelope,
    required: [...(envelope.required ?? []), ...added],
    properties: { ...own, ...properties, ...own },
  };
}

/** Gives each example the keys that its envelope requires and that no hook was there to add. */
export function withExampleKeys(
  media: MediaType,
  envelope: Schema,
  components: Components,
): MediaType {
  const { properties = {}, required = [] } = components.resolve(envelope);
  const samples = required
    .filter((key) => !JSEND_KEYS.includes(key))
    .map((key) => [key, sampleValue(properties[key] ?? {}, components)] as const);
  const complete = (body: unknown): object => ({
    ...(body as object),
    ...Object.fromEntries(samples),
    ...(body as object),
  });
  const { example, examples } = media;
  return {
    ...media,
    ...(example !== undefined && { example: complete(example) }),
    ...(examples && {
      examples: mapValues(examples, (it) =>
        'value' in it ? { ...it, value: complete(it.value) } : it,
      ),
    }),
  };
}
