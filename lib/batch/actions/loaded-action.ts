import type { Source } from '../../core/nest/container.js';
import type { ParameterMetadata } from '../../core/nest/metadata.js';
import type { ReplyFields } from '../../core/replies/reply-fields.js';
import type { ArgumentCheck } from './arguments/argument-check.js';
import type { ActionDefinition } from './discovery.js';
import type { CallableRoute } from './routes/callable-route.js';

/** An action and its enhancers. A `Source` holds a singleton or resolves a scoped instance. */
export interface LoadedAction {
  readonly definition: ActionDefinition;
  readonly route: CallableRoute | undefined;
  /** The reply fields that `@Respond` sets for the action's results. */
  readonly entry: ReplyFields | undefined;
  readonly check: ArgumentCheck;
  readonly service: Source;
  readonly guards: readonly Source[];
  readonly pipes: readonly Source[];
  readonly interceptors: readonly Source[];
  readonly parameters: readonly ParameterMetadata<Source>[];
}

export function sourcesOf({
  service,
  guards,
  pipes,
  interceptors,
  parameters,
}: LoadedAction): Source[] {
  return [service, ...guards, ...pipes, ...interceptors, ...parameters.flatMap((it) => it.pipes)];
}

export function isRequestScoped(source: Source): boolean {
  return !('instance' in source);
}
