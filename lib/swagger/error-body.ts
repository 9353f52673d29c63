import { isObject, isRecord } from '../core/support/values.js';
import { type Components, eitherOf } from './components.js';
import {
  JSON_MEDIA_TYPE,
  type Operation,
  type ResponseObject,
  type Schema,
} from './openapi.types.js';

const NEST_BODY_KEYS = ['statusCode', 'message', 'error', 'errorCode'];
const TEXT: Schema = { type: 'string' };

/**
 * The `data` of a failure that is declared as `declared`. Many apps declare Nest's own error body,
 * of which the filter sends only the message.
 */
export function failureDataOf(declared: Schema, components: Components): Schema {
  const { properties = {} } = components.resolve(declared);
  const hasOtherKeys = Object.keys(properties).some((key) => !isNestKey(key));
  const { message, statusCode } = properties;
  if (!message || (hasOtherKeys && !statusCode)) return declared;
  // Any body but Nest's own is sent whole, and the class may describe such a body too.
  const whole = statusCode && !hasOtherKeys ? [] : [declared];
  const details = message.type === 'string' ? [] : [message];
  return eitherOf([...whole, TEXT, { type: 'array', items: TEXT }, ...details]);
}

/**
 * An operation's `default` response, if it describes failures. Alone, it is usually the success of
 * an `@ApiResponse` that names no status code.
 */
export function failureDefaultOf(
  { responses }: Operation,
  components: Components,
): ResponseObject | undefined {
  if (!responses.default) return undefined;
  const response = components.inline('responses', responses.default);
  const hasSuccess = Object.keys(responses).some((status) => status.startsWith('2'));
  const declared = response.content?.[JSON_MEDIA_TYPE]?.schema;
  return hasSuccess || isErrorBody(declared, components) ? response : undefined;
}

function isErrorBody(declared: Schema | undefined, components: Components): boolean {
  const keys = Object.keys(components.resolve(declared ?? {}).properties ?? {});
  return ['statusCode', 'message'].every((key) => keys.includes(key)) && keys.every(isNestKey);
}

/** The `data` of a failure whose example is `body`. */
export function failureExampleOf(body: unknown): unknown {
  if (!isRecord(body) || !('statusCode' in body) || !Object.keys(body).every(isNestKey))
    return body;
  return isObject(body.message) || typeof body.message === 'string' ? body.message : body;
}

function isNestKey(key: string): boolean {
  return NEST_BODY_KEYS.includes(key);
}
