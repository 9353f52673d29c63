import { type ArgumentMetadata, type PipeTransform, ValidationPipe } from '@nestjs/common';
import { ValidationPipeAccess } from '../../nest/validation-pipe.js';
import type { Settings } from '../../options/settings.js';
import { andThen, isThenable } from '../../support/maybe-promise.js';
import { isRecord } from '../../support/values.js';
import { dtoIssues, isDtoCandidate } from '../../validation/dto.js';
import { type FieldMap, rootIssue } from '../../validation/field-map.js';
import {
  checkerOf,
  isJsendValidationPipe,
  JsendValidationPipe,
  synchronousCheckOf,
} from '../../validation/jsend-validation.pipe.js';
import { checkInput, checkShape } from '../../validation/limits/input-limits.js';
import type { Exceed } from '../../validation/limits/limits.js';
import { RuleLimits } from '../../validation/limits/rule-limits.js';
import { loadPeers, type Peers } from '../../validation/peers.js';
import { wasGiven } from '../../validation/schema-once.js';
import { asChecked } from '../../validation/static-schema.js';
import { ValidationException, validationReplyOf } from '../../validation/validation.exception.js';
import { BatchErrorCode } from '../../envelope/batch-error-code.js';
import { type ArgumentCheck, argumentsRefusal, type Step } from './argument-check.js';

/**
 * Merges an action's check with its pipes, so that arguments are checked once. Where the app has a
 * validation pipe, that pipe is the check of a DTO, with its own options and in its own place.
 */
export function argumentSteps(
  { kind, steps, metadata, schema }: ArgumentCheck,
  appPipes: readonly PipeTransform[],
  settings: Settings,
): Step[] {
  if (kind === 'declared') {
    const others = appPipes.filter(
      (pipe) => !isValidationPipe(pipe) && !(schema && wasGiven(schema, pipe)),
    );
    return [...steps, ...others.map((pipe) => pipeStep(pipe, asChecked(metadata)))];
  }
  const pipes =
    kind === 'none' || appPipes.some(isValidationPipe)
      ? appPipes
      : [new JsendValidationPipe(), ...appPipes];
  const isSchemaRun = pipes.some((pipe) => checkerOf(pipe)?.appliesSchema(metadata));
  const piped = pipes.map((pipe) =>
    isValidationPipe(pipe)
      ? validationStep(pipe, metadata, settings)
      : pipeStep(pipe, isSchemaRun ? asChecked(metadata) : metadata),
  );
  if (kind === 'none') return [...steps, ...piped];
  const afterCheck = pipes.findLastIndex(isValidationPipe) + 1;
  return [objectStep(settings), ...piped.toSpliced(afterCheck, 0, ...steps)];
}

export function pipeStep(pipe: PipeTransform, metadata: ArgumentMetadata): Step {
  return (
    synchronousCheckOf(pipe, metadata) ?? ((value): unknown => pipe.transform(value, metadata))
  );
}

/** Runs the steps in order, and waits only for those that give a promise. */
export function chain(steps: readonly Step[]): Step {
  if (steps.length === 0) return (value) => value;
  return steps.reduce((before, step) => (value) => andThen(before(value), step));
}

function isValidationPipe(pipe: PipeTransform): boolean {
  return pipe instanceof ValidationPipe || isJsendValidationPipe(pipe);
}

function objectStep(settings: Settings): Step {
  return (value) => {
    if (value == null || isRecord(value)) return value ?? {};
    throw argumentsRefusal(rootIssue('must be an object'), settings);
  };
}

function validationStep(pipe: PipeTransform, metadata: ArgumentMetadata, settings: Settings): Step {
  if (pipe instanceof ValidationPipe) return nestPipeStep(pipe, metadata, settings);
  const step = pipeStep(pipe, metadata);
  return (value) => {
    try {
      const checked = step(value);
      return isThenable(checked) ? checked.then(undefined, rethrowWithBatchCode) : checked;
    } catch (exception) {
      return rethrowWithBatchCode(exception);
    }
  };
}

/** Runs the app's own ValidationPipe within our limits, and refuses as an action does. */
function nestPipeStep(pipe: ValidationPipe, metadata: ArgumentMetadata, settings: Settings): Step {
  const {
    expectedType,
    transformOptions,
    disableErrorMessages = false,
  } = ValidationPipeAccess.settingsOf(pipe);
  const type = expectedType ?? metadata.metatype;
  const exceed: Exceed = (limit) => argumentsRefusal(rootIssue(limit), settings);
  let peers: Peers | undefined;
  const view = ValidationPipeAccess.runningWith(pipe, {
    exceptionFactory: (errors) =>
      argumentsRefusal(dtoIssues(errors, disableErrorMessages), settings),
    beforeRules: (instance, options = {}) => {
      if (peers) new RuleLimits(peers, options, exceed).check(instance);
    },
  });
  if (!isDtoCandidate(type)) return pipeStep(view, metadata);
  return async (value) => {
    peers = await loadPeers();
    checkShape(value, exceed);
    checkInput(value, type, peers?.transformStore, transformOptions, exceed);
    return (await view.transform(value, metadata)) as unknown;
  };
}

function rethrowWithBatchCode(exception: unknown): never {
  const reply = validationReplyOf(exception);
  if (!reply) throw exception;
  const options = { code: BatchErrorCode.PARAMETER_VALIDATION_ERROR, statusCode: reply.statusCode };
  throw new ValidationException(reply.data as FieldMap, options);
}
