import { RequestMethod } from '@nestjs/common';
import type { BatchCall } from '../../batch/wire.js';
import { requestMethodOf } from '../../core/nest/metadata.js';
import type { Components } from '../components.js';
import { sampleValue } from '../sample-value.js';
import type { PublishedAction } from './published-actions.js';

const READING_NAME = /^(list|get|find|search|count|read|me|ping|status|health)(?![a-z])/;

/** A batch for "Try it out", with the one call that is likeliest to work unedited. */
export function batchExample(
  actions: readonly PublishedAction[],
  components: Components,
): BatchCall[] {
  return actions
    .toSorted((a, b) => drawbacks(a) - drawbacks(b))
    .slice(0, 1)
    .map(({ service, name, args }) => ({
      service,
      action: name,
      ...(args?.isRequired && { args: sampleValue(args.schema, components) }),
    }));
}

/**
 * Scores an action as an example; lower is better. Required arguments weigh most, since made-up
 * values may be refused. Next comes a call that may write.
 */
function drawbacks({ name, handler, args, operation }: PublishedAction): number {
  const reads = requestMethodOf(handler) === RequestMethod.GET || READING_NAME.test(name);
  return [
    args?.isRequired,
    !reads,
    operation.security?.length,
    operation.deprecated,
  ].reduce<number>((sum, applies) => sum * 2 + (applies ? 1 : 0), 0);
}
