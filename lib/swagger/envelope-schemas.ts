import { STATUS_CODES } from 'node:http';
import { type EnvelopeFormat, VALIDATION_MESSAGE } from '../core/render.js';
import type { JsendCode, JsendStatus } from '../core/wire.js';
import { type Components, constant, eitherOf, objectSchema, pascalCase } from './components.js';
import type { Schema } from './openapi.types.js';
import { nameOf } from './schema-walk.js';

type Keys = Record<string, Schema>;

const TEXT: Schema = { type: 'string' };
const NUMBER: Schema = { type: 'number' };
export const STRING_OR_NUMBER: Schema = eitherOf([TEXT, NUMBER]);

/** Describes what `render` sends under the module's options. */
export class EnvelopeSchemas {
  constructor(
    private readonly components: Components,
    private readonly format: EnvelopeFormat & { readonly message?: unknown },
  ) {}

  /** A reference to the envelope around `data`. */
  reference(status: JsendStatus, data?: Schema, name = 'Jsend'): Schema {
    return this.components.add(name + pascalCase(this.sentAs(status)), this.build(status, data));
  }

  /** A reference to the envelope of one failure, which a client tells from others by its code. */
  withCode(status: JsendStatus, code: JsendCode, data?: Schema): Schema {
    const isFieldMap = data?.$ref !== undefined && nameOf(data.$ref).startsWith('JsendFieldMap');
    const envelope = this.build(status, data, isFieldMap ? this.fieldMapKey() : {});
    // A strict fail has no code.
    if (!envelope.properties?.code && !data) return this.reference(status);
    if (envelope.properties?.code) envelope.properties.code = constant(code);
    const suffix = pascalCase(this.sentAs(status));
    const name = nameOfCode(code).replace(/(Fail|Error)$/, '');
    // 'LOCKED' and 423 get the same name, as do two failures that differ only in their data.
    const dataName = data && nameOfData(data);
    const detail = `${typeof code === 'number' ? code : 'Code'}${dataName ? `With${dataName}` : ''}`;
    return this.components.addOrRename(name + suffix, name + detail + suffix, envelope);
  }

  /** A reference to the envelope of a pipe's failure, which is known by its message. */
  ofValidation(data: Schema): Schema {
    const {
      properties = {},
      required = [],
      ...envelope
    } = this.build('fail', data, this.format.message ? this.fieldMapKey() : {});
    // A strict fail has no message, and the `message` hook may send any.
    const message = this.format.message ? TEXT : constant(VALIDATION_MESSAGE);
    const own = properties.message && { message };
    return this.components.add(`JsendValidation${pascalCase(this.sentAs('fail'))}`, {
      ...envelope,
      required: [...new Set([...required, ...Object.keys(own ?? {})])],
      properties: { ...properties, ...own },
    });
  }

  /** The envelope itself, with any further keys that it may have. */
  build(kind: JsendStatus, data: Schema = {}, further: Keys = {}): Schema {
    const { strict, successCode } = this.format;
    const status = this.sentAs(kind);
    const required: Keys = { status: constant(status) };
    const optional: Keys = {};
    if (status === 'error') {
      Object.assign(required, { message: TEXT, code: strict ? NUMBER : STRING_OR_NUMBER });
      optional.data = data;
    } else {
      required.data = data;
      if (!strict) optional.message = TEXT;
      if (!strict && status === 'fail') required.code = STRING_OR_NUMBER;
      else if (!strict && successCode !== false)
        required.code = successCode === true ? { type: 'integer' } : constant(successCode);
    }
    const schema = objectSchema(required, { ...optional, ...further });
    return strict ? { ...schema, additionalProperties: false } : schema;
  }

  private fieldMapKey(): Keys {
    return this.format.strict ? {} : { fieldMap: { type: 'boolean' } };
  }

  sentAs(status: JsendStatus): JsendStatus {
    return status === 'fail' && this.format.failAsError ? 'error' : status;
  }
}

function nameOfCode(code: JsendCode): string {
  const words = (typeof code === 'number' && STATUS_CODES[code]) || String(code);
  const name = pascalCase(words === words.toUpperCase() ? words.toLowerCase() : words);
  return /^[a-z]/i.test(name) ? name : `Code${name}`;
}

/** A name such as `PostList`, where the schema is simple enough to have one. */
export function nameOfData({ $ref, type, items, ...rest }: Schema): string | undefined {
  if (Object.keys(rest).length > 0) return undefined;
  if ($ref) return nameOf($ref);
  if (type !== 'array') return typeof type === 'string' ? pascalCase(type) : undefined;
  const element = items && nameOfData(items);
  return element && `${element}List`;
}
