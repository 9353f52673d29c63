import { LINES_TYPE } from '../batch/response/accept.js';
import type { EnvelopeSource } from '../core/observer.js';
import { isJsend } from '../core/wire.js';
import {
  JSON_MEDIA_TYPE,
  type MediaType,
  type Operation,
  type ResponseObject,
} from '../swagger/openapi.types.js';
import { checkBody, undocumentedFailure, wrongBody } from './findings.js';
import type { Finding } from './problem.js';
import type { JsonSchema } from './schemas/json-schema.js';
import type { SchemaSet } from './schemas/schema-set.js';

/** A response as the client gets it. */
export interface SentResponse {
  readonly responses: Operation['responses'];
  readonly statusCode: number;
  readonly contentType: string;
  /** Absent for a HEAD request. */
  readonly text: string | undefined;
  /** Absent for a batch, and for a failure that the app has written itself. */
  readonly source: EnvelopeSource | undefined;
  readonly hasReachedRoute: boolean;
}

/** Checks a response against what its operation says of the status code. */
export function checkResponse(sent: SentResponse, schemas: SchemaSet): Finding[] {
  const { responses, statusCode, source } = sent;
  const type = sent.contentType.startsWith(LINES_TYPE) ? LINES_TYPE : JSON_MEDIA_TYPE;
  const bodies = parse(sent.text, type);
  const isAppsOwn = !source && statusCode >= 400;
  if (isAppsOwn && !isJsend(bodies?.[0])) return [];
  if (!bodies) return [wrongBody('The body is not JSON.')];

  const range = String(statusCode)[0] as string;
  const listed = responses[statusCode] ?? responses[`${range}XX`] ?? responses[`${range}xx`];
  const against = (response: ResponseObject): Finding[] => {
    if (bodies.length === 0) return [];
    const schema = schemaOf(response, type, schemas);
    if (!schema) return [wrongBody(`$ is ${type}, which this response does not list.`)];
    return bodies.flatMap((body) => checkBody(schema, body, schemas, source?.exception));
  };

  if (!sent.hasReachedRoute) {
    // No handler could list this failure, so the envelope of any status code will do.
    const fits = (it: ResponseObject): boolean => !against(it).some(isWrongBody);
    const response = listed ?? responses.default;
    if (!response || Object.values(responses).some(fits)) return [];
    return against(responses.default ?? response).filter(isWrongBody);
  }
  if (listed) return against(listed);
  const ofDefault = responses.default && against(responses.default);
  if (isAppsOwn || (source && source.reply.status !== 'success')) {
    const summary = 'The operation does not list the status code of this failure.';
    return [undocumentedFailure(summary, source?.exception), ...(ofDefault ?? [])];
  }
  if (ofDefault && !ofDefault.some(isWrongBody)) return ofDefault;
  return [wrongBody('$ is a success with a status code that the operation does not list.')];
}

function isWrongBody({ kind }: Finding): boolean {
  return kind === 'wrong-body';
}

/** The JSON values of a body, or `undefined` if it is not JSON. */
function parse(text: string | undefined, type: string): unknown[] | undefined {
  if (text === undefined) return [];
  try {
    const parts = type === LINES_TYPE ? text.split('\n').filter(Boolean) : [text];
    return parts.map((part): unknown => JSON.parse(part));
  } catch {
    return undefined;
  }
}

function schemaOf(
  response: ResponseObject,
  type: string,
  schemas: SchemaSet,
): JsonSchema | undefined {
  const content = new Map(
    Object.entries(schemas.follow(response).content ?? {}).map(([key, media]) => [
      key.replace(/\s*;.*/, '').toLowerCase(),
      media,
    ]),
  );
  const found = content.get(type) ?? content.get('application/*') ?? content.get('*/*');
  // OpenAPI 3.2 describes one line with `itemSchema`.
  const media = found && schemas.follow<MediaType & { itemSchema?: unknown }>(found);
  return media && schemas.of((type === LINES_TYPE && media.itemSchema) || media.schema);
}
