import { type ArgumentMetadata, type PipeTransform, ValidationPipe } from '@nestjs/common';
import { attachedReplyOf } from '../../../core/exceptions/jsend.exception.js';
import { andThen, isThenable } from '../../../core/support/maybe-promise.js';
import { isRecord } from '../../../core/support/values.js';
import { dtoIssues, isDtoCandidate } from '../../../validation/dto.js';
import { type FieldMap, rootIssue } from '../../../validation/field-map.js';
import {
  checkerOf,
  isJsendValidationPipe,
  JsendValidationPipe,
  synchronousCheckOf,
} from '../../../validation/jsend-validation.pipe.js';
import { checkInput, checkShape } from '../../../validation/limits/input-limits.js';
import type { Exceed } from '../../../validation/limits/limits.js';
import { RuleLimits } from '../../../validation/limits/rule-limits.js';
import { ValidationPipeAccess } from '../../../validation/neighbours/nest-validation-pipe.js';
import { loadPeers, type Peers } from '../../../validation/peers.js';
import { wasGiven } from '../../../validation/schema-once.js';
import { asChecked } from '../../../validation/static-schema.js';
import { ValidationException } from '../../../validation/validation.exception.js';
import { BatchErrorCode } from '../../batch-error-code.js';
import type { AppSettings } from '../../settings.js';
import { type ArgumentCheck, argumentsRefusal, type Transform } from './argument-check.js';

/**
 * Merges an action's check with its pipes, so that arguments are validated once. If the app has a
 * validation pipe, that pipe checks a DTO, and keeps its options and its place among the pipes.
 */
export function argumentTransforms(
  { kind, transforms, metadata, schema }: ArgumentCheck,
  appPipes: readonly PipeTransform[],
  settings: AppSettings,
): Transform[] {
  if (kind === 'declared') {
    const others = appPipes.filter(
      (pipe) => !isValidationPipe(pipe) && !(schema && wasGiven(schema, pipe)),
    );
    return [...transforms, ...others.map((pipe) => pipeTransform(pipe, asChecked(metadata)))];
  }
  const pipes =
    kind === 'none' || appPipes.some(isValidationPipe)
      ? appPipes
      : [new JsendValidationPipe(), ...appPipes];
  const isSchemaRun = pipes.some((pipe) => checkerOf(pipe)?.appliesSchema(metadata));
  const piped = pipes.map((pipe) =>
    isValidationPipe(pipe)
      ? validationTransform(pipe, metadata, settings)
      : pipeTransform(pipe, isSchemaRun ? asChecked(metadata) : metadata),
  );
  if (kind === 'none') return [...transforms, ...piped];
  const afterCheck = pipes.findLastIndex(isValidationPipe) + 1;
  return [requireObject(settings), ...piped.toSpliced(afterCheck, 0, ...transforms)];
}

export function pipeTransform(pipe: PipeTransform, metadata: ArgumentMetadata): Transform {
  return (
    synchronousCheckOf(pipe, metadata) ?? ((value): unknown => pipe.transform(value, metadata))
  );
}

/** Chains the transforms, and waits only for those that return a promise. */
export function inSequence(transforms: readonly Transform[]): Transform {
  if (transforms.length === 0) return (value) => value;
  return transforms.reduce((before, transform) => (value) => andThen(before(value), transform));
}

function isValidationPipe(pipe: PipeTransform): boolean {
  return pipe instanceof ValidationPipe || isJsendValidationPipe(pipe);
}

function requireObject(settings: AppSettings): Transform {
  return (value) => {
    if (value == null || isRecord(value)) return value ?? {};
    throw argumentsRefusal(rootIssue('must be an object'), settings);
  };
}

function validationTransform(
  pipe: PipeTransform,
  metadata: ArgumentMetadata,
  settings: AppSettings,
): Transform {
  if (pipe instanceof ValidationPipe) return nestPipeTransform(pipe, metadata, settings);
  const transform = pipeTransform(pipe, metadata);
  return (value) => {
    try {
      const checked = transform(value);
      return isThenable(checked) ? checked.then(undefined, rethrowWithBatchCode) : checked;
    } catch (exception) {
      return rethrowWithBatchCode(exception);
    }
  };
}

/** Runs the app's own `ValidationPipe` with our input limits and the batch's error code. */
function nestPipeTransform(
  pipe: ValidationPipe,
  metadata: ArgumentMetadata,
  settings: AppSettings,
): Transform {
  const {
    expectedType,
    transformOptions,
    disableErrorMessages = false,
  } = ValidationPipeAccess.settingsOf(pipe);
  const type = expectedType ?? metadata.metatype;
  const exceed: Exceed = (limit) => argumentsRefusal(rootIssue(limit), settings);
  let peers: Peers | undefined;
  const limitedPipe = ValidationPipeAccess.runningWith(pipe, {
    exceptionFactory: (errors) =>
      argumentsRefusal(dtoIssues(errors, disableErrorMessages), settings),
    beforeRules: (instance, options = {}) => {
      if (peers) new RuleLimits(peers, options, exceed).check(instance);
    },
  });
  if (!isDtoCandidate(type)) return pipeTransform(limitedPipe, metadata);
  return async (value) => {
    peers = await loadPeers();
    checkShape(value, exceed);
    checkInput(value, type, peers?.transformStore, transformOptions, exceed);
    return (await limitedPipe.transform(value, metadata)) as unknown;
  };
}

function rethrowWithBatchCode(exception: unknown): never {
  const reply = attachedReplyOf(exception);
  if (!reply) throw exception;
  const options = { code: BatchErrorCode.PARAMETER_VALIDATION_ERROR, statusCode: reply.statusCode };
  throw new ValidationException(reply.data as FieldMap, options);
}
