import { statusText } from '../core/http/status-codes.js';
import { type Components, eitherOf } from './components.js';
import {
  JSON_MEDIA_TYPE,
  type MediaType,
  type ResponseObject,
  type Schema,
} from './openapi.types.js';
import { withExampleKeys } from './optional-keys.js';

/** Collects an operation's responses. Several envelopes may share a status code. */
export class ResponseSet {
  private readonly responses: Record<string, ResponseObject> = {};
  private readonly schemas = new Map<string, Schema[]>();

  constructor(
    private readonly alwaysOk: boolean,
    private readonly components: Components,
  ) {}

  /** Adds a response that carries no envelope. */
  keep(status: string, response: ResponseObject): void {
    const earlier = this.responses[status];
    const content = earlier?.content && { content: { ...response.content, ...earlier.content } };
    this.responses[status] = { ...response, ...content };
  }

  /** Lists a status code that has no body. */
  keepEmpty(status: string): void {
    this.responses[status] ??= { description: describe(status) };
  }

  /** Adds an envelope, with whatever else `response` and `media` say of it. */
  add(
    realStatus: string,
    schema: Schema,
    response: ResponseObject = {},
    media: MediaType = {},
  ): void {
    const status = this.alwaysOk ? '200' : realStatus;
    const schemas = [...(this.schemas.get(status) ?? []), schema];
    this.schemas.set(status, schemas);
    const earlier = this.responses[status] ?? {};
    this.responses[status] = {
      ...response,
      ...earlier,
      description: earlier.description || response.description || describe(status),
      content: {
        ...response.content,
        ...earlier.content,
        [JSON_MEDIA_TYPE]: {
          ...mergeMedia(
            earlier.content?.[JSON_MEDIA_TYPE] ?? {},
            withExampleKeys(media, schema, this.components),
          ),
          schema: eitherOf(schemas),
        },
      },
    };
  }

  statuses(): string[] {
    return Object.keys(this.responses);
  }

  toJSON(): Record<string, ResponseObject> {
    return this.responses;
  }
}

function describe(status: string): string {
  if (status === '2XX') return 'Any other success';
  return /^\d+$/.test(status) ? statusText(Number(status)) : 'Any other failure';
}

/** OpenAPI allows `example` or `examples`, but not both. */
function mergeMedia(earlier: MediaType, later: MediaType): MediaType {
  const { example, ...merged } = { ...later, ...earlier };
  if (!earlier.examples && !later.examples)
    return example === undefined ? merged : { ...merged, example };
  const single = example === undefined ? undefined : { example: { value: example } };
  return { ...merged, examples: { ...single, ...earlier.examples, ...later.examples } };
}
