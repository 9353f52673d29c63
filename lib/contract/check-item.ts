import type { ActionDefinition } from '../batch/actions/discovery.js';
import { BatchErrorCode } from '../batch/batch-error-code.js';
import type { EndedCall } from '../batch/schedule/batch.js';
import type { BatchItem } from '../batch/wire.js';
import { attachedReplyOf } from '../core/exceptions/jsend.exception.js';
import type { Schema } from '../swagger/openapi.types.js';
import { checkData, undocumentedFailure } from './findings.js';
import type { Finding } from './problem.js';
import type { SchemaSet } from './schemas/schema-set.js';

const DISPATCHER_CODES = new Set<unknown>(Object.values(BatchErrorCode));

/** Checks an item against the `data` and the `fails` of its action in `JsendActions`. */
export function checkItem(
  { service, name }: ActionDefinition,
  { call, outcome: { item } }: EndedCall,
  schemas: SchemaSet,
): Finding[] {
  const member = (holder: Schema | undefined, key: string): Schema | undefined => {
    const { properties = {} } = schemas.follow(holder ?? {});
    return Object.hasOwn(properties, key) ? properties[key] : undefined;
  };
  const action = member(member(schemas.document.components?.schemas?.JsendActions, service), name);
  if (!action) return [];
  const { data = null, code } = JSON.parse(item.json) as BatchItem & { data?: unknown };
  if (!item.hasFailed) return checkData(schemas.of(member(action, 'data')), data, schemas);

  // An action lists no errors, no refusals of the dispatcher, and no failures of middleware.
  const { failure, cause, statusCode } = item;
  if (failure?.status !== 'fail' || (call.hasSubRequest && !call.subResponse)) return [];
  // A strict fail has no code, but is listed under the code that it would have.
  const listed = member(member(action, 'fails'), String(code ?? failure.code ?? statusCode));
  // The pipe's refusal has the code 400 too, but is not the 400 that an action lists.
  if (attachedReplyOf(cause)) return [];
  if (listed) return checkData(schemas.of(listed), data, schemas, cause);
  if (DISPATCHER_CODES.has(failure.code)) return [];
  return [undocumentedFailure("The action's fails do not list the code of this failure.", cause)];
}
