import type { PipeTransform } from '@nestjs/common';
import { andThen } from '../../../core/support/maybe-promise.js';
import { rootIssue } from '../../../validation/field-map.js';
import { isDeeperThan } from '../../../validation/limits/limits.js';
import { argumentsRefusal } from '../../actions/arguments/argument-check.js';
import { argumentTransforms, inSequence } from '../../actions/arguments/argument-transforms.js';
import type { LoadedAction } from '../../actions/loaded-action.js';
import { isPlainObject } from '../../request/objects.js';
import type { AppSettings } from '../../settings.js';
import type { Call, CallStep } from '../call.js';

/** Runs first, so that the app's code never gets arguments nested deeper than `maxDepth`. */
export function prepareArguments(settings: AppSettings): CallStep {
  const { maxDepth } = settings.batch;
  return (next) => (call) => {
    const { input } = call;
    if (isDeeperThan(input.args, maxDepth)) {
      throw argumentsRefusal(rootIssue(`must not nest deeper than ${maxDepth} levels`), settings);
    }
    // The method may change its arguments, and a retried transaction needs the originals.
    if (call.transaction) input.args = deepCopy(input.args);
    return next(call);
  };
}

/** Runs the action's argument check and pipes, and passes on the arguments that they return. */
export function checkArguments(
  { check, definition }: LoadedAction,
  pipes: readonly PipeTransform[],
  settings: AppSettings,
): CallStep {
  const transform = inSequence(
    argumentTransforms(check, definition.takesArguments ? pipes : [], settings),
  );
  return (next) => {
    const passOn = (args: unknown, call: Call): unknown => next(call, args);
    return (call) => andThen(transform(call.input.args), passOn, call);
  };
}

/** Does not copy class instances. They come only from `handleRequests`, and belong to the app. */
function deepCopy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(deepCopy);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, deepCopy(child)]));
}
