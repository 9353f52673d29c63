import { BatchErrorCode } from '../../batch/batch-error-code.js';
import { eitherOf, objectSchema, pascalCase } from '../components.js';
import type { RewriteContext } from '../context.js';
import { type Document, JSON_MEDIA_TYPE, type Operation, type Schema } from '../openapi.types.js';
import { addActionsSchema, addCallSchema, ID } from './action-schemas.js';
import { batchExample } from './batch-example.js';
import { batchSecurity } from './batch-security.js';
import type { PublishedAction } from './published-actions.js';

const FLAG: Schema = { type: 'boolean' };
const INDEX: Schema = { type: 'integer', minimum: 0, description: "The call's place in the batch" };

/** Declares the batch route's body and bare result, as decorators would on any other route. */
export function describeBatch(
  operation: Operation,
  actions: readonly PublishedAction[],
  document: Document,
  context: RewriteContext,
): void {
  const { components } = context;
  addActionsSchema(actions, components);
  const body = {
    schema: requestSchema(actions, context),
    example: batchExample(actions, components),
  };

  operation.summary ??= 'Run several actions in one request';
  operation.security = batchSecurity(operation, actions, document);
  operation.requestBody = { required: true, content: { [JSON_MEDIA_TYPE]: body } };
  operation.responses = {
    400: { description: 'The body is not a batch' },
    413: { description: 'Too many calls, or too large a body' },
    415: { description: 'The body is not application/json' },
    ...operation.responses,
    200: {
      description:
        'One item for each call, in request order. As application/jsonl, one line for each call, as it ends',
      content: {
        [JSON_MEDIA_TYPE]: { schema: { type: 'array', items: itemSchema('Item', context) } },
        'application/jsonl': { schema: itemSchema('Line', context) },
      },
    },
  };
}

function requestSchema(
  actions: readonly PublishedAction[],
  { components, settings }: RewriteContext,
): Schema {
  const call = addCallSchema(actions, components);
  const list = { type: 'array', items: call, maxItems: settings.batch.maxCalls };
  const modes = {
    parallel: FLAG,
    stopOnFailure: FLAG,
    ...(settings.batch.transaction && { atomic: FLAG }),
  };
  // Clients that orval has generated depend on this name.
  const withModes = components.add('BatchRequestOneOf', objectSchema({ requests: list }, modes));
  return components.add('BatchRequest', eitherOf([list, withModes]));
}

/** A line is an item with its `index`. */
function itemSchema(
  form: 'Item' | 'Line',
  { components, envelopes, settings }: RewriteContext,
): Schema {
  const details = settings.strict
    ? {}
    : { statusCode: { type: 'integer' }, retryAfter: { type: 'number' }, error: {} };
  const items = (['success', 'fail', 'error'] as const).map((status) => {
    const item = envelopes.item(status, status === 'success' ? ID : { ...ID, ...details });
    const index = form === 'Line' && {
      required: ['index', ...(item.required ?? [])],
      properties: { index: INDEX, ...item.properties },
    };
    return components.add(`Batch${pascalCase(envelopes.sentAs(status))}${form}`, {
      ...item,
      ...index,
    });
  });
  const description = `The answer to one call. The dispatcher's own codes are ${Object.values(BatchErrorCode).join(', ')}`;
  return components.add(`Batch${form}`, {
    ...(!settings.strict && { description }),
    ...eitherOf(items),
  });
}
