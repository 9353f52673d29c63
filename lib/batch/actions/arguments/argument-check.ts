import type { ArgumentMetadata, Type } from '@nestjs/common';
import { andThen } from '../../../core/support/maybe-promise.js';
import type { Dictionary } from '../../../core/support/values.js';
import { isDtoCandidate } from '../../../validation/dto.js';
import { type FieldIssue, rootIssue, toFieldMap } from '../../../validation/field-map.js';
import { loadPeers, missingPeersMessage } from '../../../validation/peers.js';
import { stripProtoKeys } from '../../../validation/proto-keys.js';
import {
  schemaIssues,
  type StandardSchema,
  type StandardSchemaResult,
} from '../../../validation/standard-schema.js';
import { staticSchemaOf } from '../../../validation/static-schema.js';
import type { TypeCompiler } from '../../../validation/type-check/compiler.js';
import { Mismatch, typeIssues } from '../../../validation/type-check/errors.js';
import { runValidator } from '../../../validation/type-check/validator.js';
import { ValidationException } from '../../../validation/validation.exception.js';
import { BatchErrorCode } from '../../batch-error-code.js';
import type { AppSettings } from '../../settings.js';
import type { ActionDefinition } from '../discovery.js';

/** Returns the checked or converted value, or a promise of it. Throws to refuse the value. */
export type Transform = (value: unknown) => unknown;

type Refuse = (issues: Iterable<FieldIssue>) => ValidationException;

export interface ArgumentCheck {
  /** A validation pipe checks a `dto`. Only `transforms` check `declared` arguments. */
  readonly kind: 'declared' | 'dto' | 'none';
  /** The type definitions or the schema, then the action's validator. */
  readonly transforms: readonly Transform[];
  readonly metadata: ArgumentMetadata;
  /** The schema that `transforms` run, if any. */
  readonly schema?: StandardSchema;
}

export function argumentsRefusal(
  issues: Iterable<FieldIssue>,
  settings: AppSettings,
  optional?: Dictionary,
): ValidationException {
  const fields = toFieldMap(issues, settings.validation);
  return new ValidationException(fields, {
    code: BatchErrorCode.PARAMETER_VALIDATION_ERROR,
    optional,
  });
}

/** Throws if the definition is wrong, or if the action takes arguments that nothing can check. */
export async function compileArgumentCheck(
  action: ActionDefinition,
  types: TypeCompiler,
  settings: AppSettings,
): Promise<ArgumentCheck> {
  const { args, schema, unchecked, takesArguments, argumentsType } = action;
  const validator = action.validator?.bind(undefined);
  const metadata: ArgumentMetadata = { type: 'body', metatype: argumentsType, data: undefined };
  const accept = (checked: unknown): unknown => {
    if (!(checked instanceof Mismatch)) return checked;
    throw argumentsRefusal(typeIssues(checked.error), settings, { error: checked.error });
  };
  const transforms: Transform[] = validator
    ? [(value) => accept(runValidator(validator, value))]
    : [];

  if (args) {
    const check = types.compileArguments(action.place, args);
    return {
      kind: 'declared',
      metadata,
      transforms: [(value) => accept(check(value ?? {})), ...transforms],
    };
  }
  const bySchema = (declared: StandardSchema, refuse: Refuse): ArgumentCheck => ({
    kind: 'declared',
    metadata,
    schema: declared,
    transforms: [schemaTransform(declared, refuse), ...transforms],
  });
  if (schema) return bySchema(schema, (issues) => argumentsRefusal(issues, settings));
  if (unchecked || !takesArguments) return { kind: 'none', metadata, transforms };
  const ofType = staticSchemaOf(argumentsType);
  if (ofType && !(await loadPeers())?.hasRules(argumentsType as Type)) {
    return bySchema(ofType, (issues) => refusalAsOnRoutes(issues, settings));
  }
  await assertDto(action);
  return { kind: 'dto', metadata, transforms };
}

/** A class with a static schema fails with the same pipe options as on a route. */
function refusalAsOnRoutes(
  issues: Iterable<FieldIssue>,
  { validation }: AppSettings,
): ValidationException {
  const shown = validation?.disableErrorMessages ? rootIssue('is invalid') : issues;
  return new ValidationException(toFieldMap(shown, validation), {
    code: BatchErrorCode.PARAMETER_VALIDATION_ERROR,
    statusCode: validation?.errorHttpStatusCode,
  });
}

function schemaTransform(schema: StandardSchema, refuse: Refuse): Transform {
  const standard = schema['~standard'];
  const accept = (result: StandardSchemaResult): unknown => {
    if (result.issues) throw refuse(schemaIssues(result.issues));
    return result.value;
  };
  return (value) => {
    stripProtoKeys(value);
    // Missing arguments count as `{}`, as in the other checks, unless the schema accepts them.
    return andThen(standard.validate(value), (result) =>
      result.issues && value == null ? andThen(standard.validate({}), accept) : accept(result),
    );
  };
}

async function assertDto({ place, argumentsType }: ActionDefinition): Promise<void> {
  if (isDtoCandidate(argumentsType)) {
    const peers = await loadPeers();
    if (!peers) throw new Error(`${place}: ${missingPeersMessage(argumentsType)}`);
    if (peers.hasRules(argumentsType)) return;
  }
  throw new Error(
    `${place}: nothing can check its first parameter. Type it as a class with class-validator rules, give @Action "args" or "schema", or opt out with { unchecked: true }.`,
  );
}
