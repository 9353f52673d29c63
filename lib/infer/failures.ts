import type ts from 'typescript';
import type {
  FailingReply,
  InferredFailure,
  ThrownError,
} from '../swagger/inferred/metadata.types.js';
import type { Schema } from '../swagger/openapi.types.js';
import { nestClassOf, optionIn } from './neighbours/exception-classes.js';
import { JSEND } from './source/origins.js';
import type { Source } from './source/source.js';
import { alternativesOf, isAbsent, isAnything, typeOfProperty } from './source/type-tests.js';
import type { ValueReader } from './throws/value-reader.js';
import {
  type Exception,
  isUndefined,
  type Reply,
  TOP_SCOPE,
  UNDEFINED,
  unknown,
  type Value,
  type Values,
} from './throws/value.js';
import { ANYTHING, constantSchema, objectOf, unionOf } from './types/schemas.js';
import type { TypeReader } from './types/type-reader.js';

/** In an exception's body, the filter's rules read these. Any other constant is only an example. */
const DECISIVE_KEYS = new Set(['code', 'errorCode', 'statusCode']);

/** Writes what the throw finder knows of a failure in the form of the metadata. */
export class FailureWriter {
  constructor(
    private readonly source: Source,
    private readonly values: ValueReader,
    private readonly types: TypeReader,
  ) {}

  /** What cannot be described is reported at `place`. */
  describe(value: Value, place: ts.Node): InferredFailure[] {
    if (value.kind === 'database') return [{ kind: 'database', violation: value.violation }];
    if (value.kind !== 'reply' && value.kind !== 'exception') return [];
    const failures =
      value.kind === 'reply' ? this.replies(value, place) : this.exceptions(value, place);
    const data =
      value.kind === 'reply' ? value.properties.get('data') : this.propertyOf(value, 'data');
    // Without its data, a failure sends its message or null.
    const isOptional =
      failures[0]?.data && Object.keys(failures[0].data).length > 0 && this.mayBeAbsent(data ?? []);
    return isOptional
      ? [...failures, ...failures.map((it) => ({ ...it, data: undefined }))]
      : failures;
  }

  /** The schema of a value that is sent as data. `undefined` if the value is always absent. */
  dataOf(values: Values, place: ts.Node): Schema | undefined {
    return this.eitherOf(values, (value) => {
      if (value.kind === 'constant' && value.value !== null) return { type: typeof value.value };
      return this.schemaOf(value, place);
    });
  }

  /** Like `dataOf`, but a constant stays one. */
  exactlyOf(values: Values, place: ts.Node): Schema | undefined {
    return this.eitherOf(values, (value) => this.schemaOf(value, place));
  }

  private replies({ name, properties }: Reply, place: ts.Node): FailingReply[] {
    const statuses = properties.get('status') ?? [];
    return (['fail', 'error'] as const)
      .filter((status) => statuses.some((it) => it.kind !== 'constant' || it.value === status))
      .map((status) => ({
        kind: 'reply',
        name,
        status,
        ...this.fieldsOf((key) => properties.get(key) ?? UNDEFINED, place),
      }));
  }

  private exceptions(exception: Exception, place: ts.Node): (FailingReply | ThrownError)[] {
    const isOwn = exception.base.startsWith('Jsend');
    return isOwn ? [this.ownException(exception, place)] : this.errors(exception, place);
  }

  private ownException(exception: Exception, place: ts.Node): FailingReply {
    const marked = this.failOptionsOf(exception);
    const field = (key: string): Values =>
      this.propertyOf(exception, key).flatMap((it) =>
        isUndefined(it) ? (marked?.(key) ?? it) : it,
      );
    return {
      kind: 'reply',
      name: exception.name,
      status: exception.base === 'JsendErrorException' ? 'error' : 'fail',
      exception: exception.base as FailingReply['exception'],
      ...this.fieldsOf(field, place),
    };
  }

  private fieldsOf(field: (key: string) => Values, place: ts.Node): Partial<FailingReply> {
    return {
      statusCode: this.decisiveOf(field('statusCode'), place),
      code: this.decisiveOf(field('code'), place),
      message: this.exactlyOf(field('message'), place),
      data: this.dataOf(field('data'), place),
    };
  }

  private errors(exception: Exception, place: ts.Node): ThrownError[] {
    const { name, base, properties } = exception;
    const marked = this.failOptionsOf(exception);
    const code = this.propertyOf(exception, 'code').flatMap((it) =>
      isUndefined(it) ? this.propertyOf(exception, 'errorCode') : it,
    );
    const error: ThrownError = {
      kind: 'error',
      name,
      fail: marked && {
        code: this.decisiveOf(marked('code'), place),
        statusCode: this.decisiveOf(marked('statusCode'), place),
      },
      message: this.exactlyOf(properties.get('message') ?? UNDEFINED, place),
      code: this.decisiveOf(code, place),
      data: this.dataOf(this.propertyOf(exception, 'data'), place),
    };
    const [status, responses] = [properties.get('status'), properties.get('response')];
    if (!status || !responses || (!exception.type?.getProperty('getStatus') && exception.type))
      return [error];
    return responses.map((response) => ({
      ...error,
      http: {
        base: nestClassOf(base),
        status: this.decisiveOf(status, place) ?? ANYTHING,
        response: this.bodyOf(response, place),
      },
    }));
  }

  /** A code that is only sometimes there is a computed one, since another then takes its place. */
  private decisiveOf(values: Values, place: ts.Node): Schema | undefined {
    const schema = this.exactlyOf(values, place);
    return schema && this.mayBeAbsent(values) ? ANYTHING : schema;
  }

  private bodyOf(body: Value, place: ts.Node): Schema {
    if (body.kind !== 'object' || body.isOpen) return this.schemaOf(body, place);
    const isNestBody = body.properties.has('statusCode') && body.properties.size === 2;
    return objectOf(
      [...body.properties].flatMap(([name, values]) => {
        const isExact = DECISIVE_KEYS.has(name) || isNestBody;
        const schema = isExact ? this.exactlyOf(values, place) : this.dataOf(values, place);
        return schema ? [{ name, schema, isOptional: this.mayBeAbsent(values) }] : [];
      }),
    );
  }

  private schemaOf(value: Value, place: ts.Node): Schema {
    if (value.kind === 'constant') return constantSchema(value.value ?? null);
    if (value.kind === 'object' && !value.isOpen) {
      const members = [...value.properties].flatMap(([name, values]) => {
        const schema = this.dataOf(
          values.filter(({ kind }) => kind !== 'function'),
          place,
        );
        return schema ? [{ name, schema, isOptional: this.mayBeAbsent(values) }] : [];
      });
      return objectOf(members);
    }
    if (value.kind !== 'unknown' && value.kind !== 'object') return ANYTHING;
    const type = value.type();
    const present = alternativesOf(type).filter((it) => !isAbsent(it));
    return this.types.read(
      present.length === alternativesOf(type).length ? [type] : present,
      place,
    );
  }

  private eitherOf(values: Values, schemaOf: (value: Value) => Schema): Schema | undefined {
    const present = values.filter(
      (it) => !isUndefined(it) && !(it.kind === 'unknown' && isAbsent(it.type())),
    );
    return present.length > 0 ? unionOf(present.map(schemaOf)) : undefined;
  }

  private mayBeAbsent(values: Values): boolean {
    return values.some(
      (it) =>
        isUndefined(it) ||
        (it.kind === 'unknown' &&
          alternativesOf(it.type()).some((type) => isAbsent(type) || isAnything(type))),
    );
  }

  /** A declared type such as `data: Quota` says more than the value that one call gives it. */
  private propertyOf({ properties, type, classes }: Exception, name: string): Values {
    const { checker, origins } = this.source;
    const declared = type && typeOfProperty(checker, type, name);
    const known = properties.get(name);
    const [declaration] = type?.getProperty(name)?.declarations ?? [];
    const isOwn = classes.length > 0 && declaration && !origins.packageOf(declaration);
    const isData = name === 'data' && declared && !isAnything(declared.getNonNullableType());
    if (declared && (known ? isData && !known.every(isUndefined) : isOwn))
      return unknown(() => declared);
    return known ?? UNDEFINED;
  }

  /** The options of `@Fail`, where a subclass's win, or `undefined` without that decorator. */
  private failOptionsOf({ classes }: Exception): ((key: string) => Values) | undefined {
    const { decorators, checker } = this.source;
    const calls = classes
      .flatMap((it) => decorators.from(JSEND, it))
      .filter(({ name }) => name === 'Fail');
    if (calls.length === 0) return undefined;
    const options = calls
      .flatMap(({ call }) => [...call.arguments])
      .map((it) => this.values.read(it, TOP_SCOPE));
    return (key) =>
      options
        .map((each) => each.flatMap((it) => optionIn(it, key, checker)))
        .find((it) => !it.every(isUndefined)) ?? UNDEFINED;
  }
}
