import type { PipeTransform } from '@nestjs/common';
import type { Action } from '../../actions/action.js';
import { argumentsRefusal } from '../../actions/arguments/argument-check.js';
import { argumentSteps, chain } from '../../actions/arguments/argument-steps.js';
import type { Settings } from '../../options/settings.js';
import { andThen } from '../../support/maybe-promise.js';
import { isPlainObject } from '../../support/objects.js';
import { isDeeperThan } from '../../support/values.js';
import { rootIssue } from '../../validation/field-map.js';
import type { Call, Step } from '../call.js';

/** Comes first, so that none of the app's code meets a value that it cannot walk. */
export function prepareArguments(settings: Settings): Step {
  const { maxDepth } = settings.batch;
  return (next) => (call) => {
    const { input } = call;
    if (isDeeperThan(input.args, maxDepth)) {
      throw argumentsRefusal(rootIssue(`must not nest deeper than ${maxDepth} levels`), settings);
    }
    // A transaction may be tried again, with the arguments as they were sent.
    if (call.transaction) input.args = deepCopy(input.args);
    return next(call);
  };
}

/** Runs the action's check and its pipes, and passes on the arguments that they give. */
export function checkArguments(
  { check, definition }: Action,
  pipes: readonly PipeTransform[],
  settings: Settings,
): Step {
  const transform = chain(argumentSteps(check, definition.takesArguments ? pipes : [], settings));
  return (next) => {
    const passOn = (args: unknown, call: Call): unknown => next(call, args);
    return (call) => andThen(transform(call.input.args), passOn, call);
  };
}

/** Instances, which only `handleRequests` can be given, are the app's own and stay as they are. */
function deepCopy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(deepCopy);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, deepCopy(child)]));
}
