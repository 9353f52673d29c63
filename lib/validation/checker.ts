import type {
  ArgumentMetadata,
  Type,
  ValidationError,
  ValidationPipeOptions,
} from '@nestjs/common';
import { andThen } from '../core/support/maybe-promise.js';
import { isRecord } from '../core/support/values.js';
import { dtoIssues, isDtoCandidate } from './dto.js';
import { type FieldIssue, type FieldMapOptions, rootIssue, toFieldMap } from './field-map.js';
import { checkShape } from './limits/input-limits.js';
import type { Exceed } from './limits/limits.js';
import type { WorkDone } from './limits/work-done.js';
import { ValidationPipeAccess } from './neighbours/nest-validation-pipe.js';
import { NestCheck } from './nest-check.js';
import { loadPeers, missingPeersMessage, type Peers } from './peers.js';
import { PlannedCheck } from './plan/planned-check.js';
import { stripProtoKeys } from './proto-keys.js';
import { noteOutput } from './schema-once.js';
import { isStandardSchema, schemaIssues, type StandardSchema } from './standard-schema.js';
import { parameterSchemaOf, staticSchemaOf } from './static-schema.js';
import { type RefusedErrors, ValidationException, withErrors } from './validation.exception.js';

/** Returns the checked value, or a promise of it if the check is asynchronous. Throws to refuse. */
export type InputCheck = (value: unknown) => unknown;

const unchanged: InputCheck = (value) => value;

/** Does the work of one `JsendValidationPipe`, with a schema, a plan or Nest's pipe. */
export class Checker {
  /** Only a `ListChecker` has `items`. */
  protected readonly items?: Type;
  private planned?: PlannedCheck | false;
  private nest?: NestCheck;
  private defaultStatus?: number;

  constructor(
    readonly options: ValidationPipeOptions,
    private readonly wording: FieldMapOptions,
    private readonly plans: boolean,
  ) {}

  get dropsUnknownFields(): boolean {
    return this.options.whitelist === true && !this.options.expectedType;
  }

  get convertsImplicitly(): boolean {
    return this.options.transformOptions?.enableImplicitConversion === true;
  }

  /** Not a part of `options`, because Nest's pipe must keep its own default for old clients. */
  useStatusByDefault(statusCode: number): void {
    this.defaultStatus = statusCode;
  }

  /** Whether the parameter has a schema, and gets that schema's output. */
  appliesSchema(metadata: ArgumentMetadata): boolean {
    const { transform, expectedType } = this.options;
    if (!transform || expectedType || this.skips(metadata)) return false;
    return parameterSchemaOf(metadata) !== undefined;
  }

  /**
   * The class of this parameter's elements, if the pipe checks it as a list. Under `@UsePipes`, the
   * pipe also gets path and query parameters, which are not the list.
   */
  itemsOf({ type }: ArgumentMetadata): Type | undefined {
    return type === 'body' ? this.items : undefined;
  }

  checkFor(metadata: ArgumentMetadata): InputCheck {
    if (this.skips(metadata)) return unchanged;
    const { schema } = metadata as { schema?: unknown };
    if (isStandardSchema(schema)) return (value) => this.checkSchema(value, schema);
    const type = this.options.expectedType ?? metadata.metatype;
    if (isDtoCandidate(type)) return this.classCheck(type, metadata);
    if (!this.options.transform) return unchanged;
    return (value) => ValidationPipeAccess.convertPrimitive(value, metadata);
  }

  /** Each value has the limits to itself, unless `work` adds them up. */
  classCheck(type: Type, metadata: ArgumentMetadata, work?: WorkDone): InputCheck {
    const schema = staticSchemaOf(type);
    const byRules = (peers: Peers | undefined, value: unknown): unknown =>
      schema && !peers?.hasRules(type) ? value : this.checkDto(value, type, metadata, peers, work);
    const check: InputCheck = (value) => andThen(loadPeers(), byRules, value);
    return schema ? (value) => andThen(this.checkSchema(value, schema), check) : check;
  }

  private skips({ type }: ArgumentMetadata): boolean {
    return type === 'custom' && !this.options.validateCustomDecorators;
  }

  private checkSchema(value: unknown, schema: StandardSchema): unknown {
    checkShape(value, this.exceed);
    stripProtoKeys(value);
    return andThen(schema['~standard'].validate(value), (result) => {
      if (!result.issues) return this.options.transform ? noteOutput(result.value, schema) : value;
      const hideDetails = this.options.disableErrorMessages;
      throw this.refusal(hideDetails ? rootIssue('is invalid') : schemaIssues(result.issues));
    });
  }

  private checkDto(
    value: unknown,
    type: Type,
    metadata: ArgumentMetadata,
    peers: Peers | undefined,
    work: WorkDone | undefined,
  ): unknown {
    if (!peers) throw new Error(`JsendValidationPipe: ${missingPeersMessage(type)}`);
    this.nest ??= new NestCheck(peers, this.options, this.dtoRefusal, this.exceed);
    this.planned ??= (this.plans && PlannedCheck.for(peers, this.options, this.nest)) ?? false;
    if (this.planned && this.planned.accepts(value, type)) {
      return this.planned.run(value, type, work);
    }

    checkShape(value, this.exceed);
    // Before Nest 12, a list or a string passes as a DTO whose fields are all optional.
    if (value != null && !isRecord(value) && peers.hasRules(type)) {
      const { nest } = this;
      throw this.refusal(rootIssue('must be an object'), () =>
        nest.errorsOf(value, type, metadata),
      );
    }
    return this.nest.run(value, type, metadata, work);
  }

  protected readonly exceed: Exceed = (limit) => this.fieldException(rootIssue(limit));

  private readonly dtoRefusal = (findings: ValidationError[], errors = () => findings): unknown =>
    this.refusal(dtoIssues(findings, this.options.disableErrorMessages === true), errors);

  /** What to throw for a value that is wrong, but within the limits. */
  protected refusal(issues: Iterable<FieldIssue>, errors?: RefusedErrors['errors']): unknown {
    return this.fieldException(issues, errors);
  }

  private fieldException(
    issues: Iterable<FieldIssue>,
    errors?: RefusedErrors['errors'],
  ): ValidationException {
    const statusCode = this.options.errorHttpStatusCode ?? this.defaultStatus;
    const exception = new ValidationException(toFieldMap(issues, this.wording), { statusCode });
    return withErrors(exception, { options: this.options, errors });
  }
}
