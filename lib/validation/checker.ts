import {
  type ArgumentMetadata,
  type Type,
  ValidationPipe,
  type ValidationPipeOptions,
} from '@nestjs/common';
import { ValidationPipeAccess } from '../nest/validation-pipe.js';
import { isDeeperThan, isRecord } from '../support/values.js';
import {
  dtoIssues,
  isDtoCandidate,
  loadRuleLookup,
  missingPeersMessage,
} from './class-validator.js';
import { type FieldIssue, type FieldMapOptions, rootIssue, toFieldMap } from './field-map.js';
import { isStandardSchema, schemaIssues, type StandardSchema } from './standard-schema.js';
import { parameterSchemaOf, staticSchemaOf } from './static-schema.js';
import { ValidationException } from './validation.exception.js';

// Validators recurse, and a body of a few kilobytes can nest deeper than the stack.
const MAX_DEPTH = 256;

/** The work of one `JsendValidationPipe`. */
export class Checker {
  private dtoPipe?: ValidationPipe;

  constructor(
    private readonly options: ValidationPipeOptions,
    private readonly wording: FieldMapOptions,
  ) {}

  get dropsUnknownFields(): boolean {
    return this.options.whitelist === true && !this.options.expectedType;
  }

  /** Whether the parameter has a schema, and gets that schema's output. */
  appliesSchema(metadata: ArgumentMetadata): boolean {
    const { transform, expectedType } = this.options;
    if (!transform || expectedType || this.skips(metadata)) return false;
    return parameterSchemaOf(metadata) !== undefined;
  }

  /** Gives the checked value, or a promise of it. */
  check(value: unknown, metadata: ArgumentMetadata): unknown {
    if (this.skips(metadata)) return value;
    const { schema } = metadata as { schema?: unknown };
    if (isStandardSchema(schema)) return this.checkSchema(value, schema);
    const type = this.options.expectedType ?? metadata.metatype;
    if (isDtoCandidate(type)) return this.checkDto(value, type, metadata);
    return this.options.transform ? ValidationPipeAccess.convertPrimitive(value, metadata) : value;
  }

  private skips({ type }: ArgumentMetadata): boolean {
    return type === 'custom' && !this.options.validateCustomDecorators;
  }

  private async checkSchema(value: unknown, schema: StandardSchema): Promise<unknown> {
    this.checkDepth(value);
    const result = await schema['~standard'].validate(value);
    if (!result.issues) return this.options.transform ? result.value : value;
    const hideDetails = this.options.disableErrorMessages;
    throw this.refusal(hideDetails ? rootIssue('is invalid') : schemaIssues(result.issues));
  }

  private async checkDto(value: unknown, type: Type, metadata: ArgumentMetadata): Promise<unknown> {
    const hasRules = await loadRuleLookup();
    const schema = staticSchemaOf(type);
    if (schema) value = await this.checkSchema(value, schema);
    if (schema && !hasRules?.(type)) return value;
    this.checkDepth(value);
    if (!hasRules) throw new Error(`JsendValidationPipe: ${missingPeersMessage(type)}`);
    // Before Nest 12, a list or a string passes as a DTO whose fields are all optional.
    if (value != null && !isRecord(value) && hasRules(type)) {
      throw this.refusal(rootIssue('must be an object'));
    }
    this.dtoPipe ??= new ValidationPipe({
      exceptionFactory: (errors) =>
        this.refusal(dtoIssues(errors, this.options.disableErrorMessages === true)),
      ...this.options,
    });
    return this.dtoPipe.transform(value, metadata);
  }

  private checkDepth(value: unknown): void {
    if (!isDeeperThan(value, MAX_DEPTH)) return;
    throw this.refusal(rootIssue(`must not nest deeper than ${MAX_DEPTH} levels`));
  }

  private refusal(issues: Iterable<FieldIssue>): ValidationException {
    const statusCode = this.options.errorHttpStatusCode;
    return new ValidationException(toFieldMap(issues, this.wording), { statusCode });
  }
}
