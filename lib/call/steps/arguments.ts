import type { ReplyFields } from '../../envelope/reply-fields.js';
import { isDeeperThan } from '../../support/values.js';
import { rootIssue } from '../../validation/field-map.js';
import { argumentsRefusal } from '../../actions/arguments/argument-check.js';
import { isPlainObject } from '../../isolation/changes.js';
import type { Call } from '../call.js';

/** Makes a call's `args` what its guards are to see. Gives or throws the refusal, if there is one. */
export function prepareArguments(call: Call): ReplyFields | undefined {
  const { batch, round, received } = call;
  let { args } = received;
  if (received.refs && round.references) {
    const filled = round.references.fill(args, received.refs);
    if ('status' in filled) return filled;
    args = call.args = filled.args;
  }
  const { maxDepth } = batch.limits;
  // Before guards too, so that none of the app's code meets a value that it cannot walk.
  if (isDeeperThan(args, maxDepth)) {
    const issues = rootIssue(`must not nest deeper than ${maxDepth} levels`);
    throw argumentsRefusal(issues, batch.runtime.settings);
  }
  // A transaction may be tried again, with the arguments as they were sent.
  if (batch.body.atomic) args = call.args = deepCopy(args);
  call.routeArguments = call.route?.readArguments(args, batch.prefixParams);
  return undefined;
}

/** Instances, which only `handleRequests` can be given, are the app's own and stay as they are. */
function deepCopy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(deepCopy);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, deepCopy(child)]));
}
