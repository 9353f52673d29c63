import { STATUS_CODES } from 'node:http';
import { type EnvelopeFormat, VALIDATION_MESSAGE } from '../core/render.js';
import type { JsendCode, JsendStatus } from '../core/wire.js';
import { type Components, constant, eitherOf, objectSchema, pascalCase } from './components.js';
import { isNull } from './inferred/unions.js';
import type { Schema } from './openapi.types.js';
import { NO_KEYS, type OptionalKeys, withKeys } from './optional-keys.js';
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
    /** The keys that the `optional` hook adds. */
    private readonly hookKeys: OptionalKeys,
  ) {}

  /** A reference to the envelope around `data`. A route's own keys win over the hook's. */
  reference(status: JsendStatus, data?: Schema, name = 'Jsend', own = NO_KEYS): Schema {
    const envelope = withKeys(withKeys(this.bare(status, data), own), this.hookKeys);
    return this.components.add(name + pascalCase(this.sentAs(status)), envelope);
  }

  /** A reference to the envelope of one failure, which a client tells from others by its code. */
  withCode(status: JsendStatus, code: JsendCode, data?: Schema, isReleased = true): Schema {
    const envelope = this.build(status, data, this.keysBeside(data));
    // A strict fail has no code.
    if (!envelope.properties?.code && !data) return this.reference(status);
    if (envelope.properties?.code) envelope.properties.code = constant(code);
    const suffix = pascalCase(this.sentAs(status));
    const name = nameOfCode(code).replace(/(Fail|Error)$/, '');
    // 'LOCKED' and 423 get the same name, as do two failures that differ only in their data.
    const dataName = data && nameOfData(data);
    const detail = `${typeof code === 'number' ? code : 'Code'}${dataName ? `With${dataName}` : ''}`;
    if (isReleased) this.components.addDeprecatedCopy(name + suffix, envelope);
    return this.components.addOrRename(name + suffix, name + detail + suffix, envelope);
  }

  /** A reference to the envelope of what the metadata says is thrown. A computed code is absent. */
  ofInferred(status: JsendStatus, code: JsendCode | undefined, data?: Schema): Schema {
    if (status !== 'success' && code !== undefined) return this.withCode(status, code, data, false);
    if (!data) return this.reference(status);
    const name = (nameOfData(data) ?? 'Thrown') + pascalCase(this.sentAs(status));
    return this.components.add(name, this.build(status, data, this.keysBeside(data)));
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

  /** An item of a batch. Only a call that passes through its route gets the hook's keys. */
  item(status: JsendStatus, further: Keys): Schema {
    return withKeys(this.bare(status, {}, further), { ...this.hookKeys, required: [] });
  }

  private build(status: JsendStatus, data?: Schema, further?: Keys): Schema {
    return withKeys(this.bare(status, data, further), this.hookKeys);
  }

  /** The envelope itself, with any further keys that it may have. */
  private bare(kind: JsendStatus, data: Schema = {}, further: Keys = {}): Schema {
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

  private keysBeside(data: Schema | undefined): Keys {
    const isFieldMap = data?.$ref !== undefined && nameOf(data.$ref).startsWith('JsendFieldMap');
    return isFieldMap ? this.fieldMapKey() : {};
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
export function nameOfData(data: Schema): string | undefined {
  if (isNull(data)) return 'Null';
  const { $ref, type, items, ...rest } = data;
  if (Object.keys(rest).length > 0) return undefined;
  if ($ref) return nameOf($ref);
  if (type !== 'array') return typeof type === 'string' ? pascalCase(type) : undefined;
  const element = items && nameOfData(items);
  return element && `${element}List`;
}
