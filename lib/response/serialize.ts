import type { Body } from '../envelope/render.js';
import { toJsonData } from '../nest/raw-body.js';
import { type Dictionary, isError, isObject } from '../support/values.js';
import { isOutgoingError } from '../integrations/http-clients.js';
import { redactUrls } from '../exceptions/redact-urls.js';

// The AWS SDK takes an error's name from the response, where it can be any text.
const CLASS_NAME = /^[A-Z][A-Za-z\d]*$/;

/** The JSON text of a body. Throws if JSON cannot carry its data. */
export function serialize(body: Body): string {
  if (body.data !== undefined) body.data = toJsonData(body.data);
  const mayHoldErrors = body.status !== 'success' && Object.values(body).some(isObject);
  return mayHoldErrors ? JSON.stringify(body, withoutErrorInternals) : JSON.stringify(body);
}

/** The text of a success that has no other keys, as most batch items are. It is much quicker made. */
export function serializeSuccess(data: unknown): string {
  const text = Number.isFinite(data) ? String(data) : JSON.stringify(toJsonData(data));
  return `{"status":"success","data":${text ?? 'null'}}`;
}

/** A caught error often ends up in `data`, and some serialise with their stack and credentials. */
function withoutErrorInternals(this: Dictionary, key: string, value: unknown): unknown {
  const original = this[key];
  if (!isError(original)) return value;
  if (isOutgoingError(original))
    return { name: CLASS_NAME.test(original.name) ? original.name : 'Error' };
  if (!isObject(value)) return withoutUrlSecrets(value);
  const entries = Object.entries(value).filter(([name]) => name !== 'stack');
  return Object.fromEntries(entries.map(([name, part]) => [name, withoutUrlSecrets(part)]));
}

function withoutUrlSecrets(value: unknown): unknown {
  return typeof value === 'string' ? redactUrls(value) : value;
}
