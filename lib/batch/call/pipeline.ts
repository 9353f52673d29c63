import type { CanActivate, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { isReply } from '../../envelope/reply.js';
import { fillEntry, respondEntryOf } from '../../envelope/respond.decorator.js';
import { carryingReplies } from '../../http/carrier/reply-carrier.js';
import type { Source } from '../../nest/container.js';
import type { ParameterMetadata } from '../../nest/metadata.js';
import type { Settings } from '../../options/settings.js';
import { andThen, type MaybePromise } from '../../support/maybe-promise.js';
import type { ActionDefinition } from '../actions/discovery.js';
import type { ArgumentCheck } from '../arguments/argument-check.js';
import { argumentSteps, chain } from '../arguments/argument-steps.js';
import type { CallContext } from './call-context.js';
import { runGuards, runInterceptors, settle } from './enhancers.js';
import { parameterReader } from './parameters.js';

/** Everything an action needs, as sources that may be shared or made for each request. */
export interface ActionParts {
  readonly definition: ActionDefinition;
  readonly check: ArgumentCheck;
  readonly service: Source;
  readonly guards: readonly Source[];
  readonly pipes: readonly Source[];
  readonly interceptors: readonly Source[];
  readonly parameters: readonly ParameterMetadata<Source>[];
}

/** Runs one call. It stays synchronous for as long as the app's own code does. */
export type Pipeline = (context: CallContext) => MaybePromise<ReplyFields>;

type Service = Record<string, (...parameters: unknown[]) => unknown>;

export function sourcesOf({
  service,
  guards,
  pipes,
  interceptors,
  parameters,
}: ActionParts): Source[] {
  return [service, ...guards, ...pipes, ...interceptors, ...parameters.flatMap((it) => it.pipes)];
}

/**
 * Guards, then interceptors around pipes and the method, as on a route. Nest's ExternalContextCreator
 * is not used: it cannot stop a timed-out call before its method, checks a DTO a second time under
 * a global pipe, and skips guards that it cannot find.
 */
export function buildPipeline(
  parts: ActionParts,
  instanceOf: (source: Source) => unknown,
  settings: Settings,
): Pipeline {
  const { definition } = parts;
  const instances = <Instance>(sources: readonly Source[]): Instance[] =>
    sources.map(instanceOf).filter(Boolean) as Instance[];
  const service = instanceOf(parts.service) as Service;
  const guards = instances<CanActivate>(parts.guards);
  const pipes = instances<PipeTransform>(parts.pipes);
  const interceptors = carryingReplies(
    instances<NestInterceptor>(parts.interceptors),
    definition,
    settings.serializers,
  );
  const entry = respondEntryOf(definition.handler);

  const checkArguments = chain(
    argumentSteps(parts.check, definition.takesArguments ? pipes : [], settings),
  );
  const readParameters = parameterReader(
    definition,
    parts.parameters.map((it) => ({
      ...it,
      pipes: [...pipes, ...instances<PipeTransform>(it.pipes)],
    })),
  );

  const callMethod = (values: unknown[], context: CallContext): unknown => {
    // A guard or pipe may have outlasted the timeout, and the client has been told so.
    context.throwIfAborted();
    return (service[definition.methodName] as Service[string]).apply(service, values);
  };
  const callWithArguments = (args: unknown, context: CallContext): unknown =>
    andThen(readParameters(context, args), callMethod, context);
  const invoke = (context: CallContext): unknown =>
    andThen(checkArguments(context.call.args), callWithArguments, context);
  const intercepted = (context: CallContext): unknown =>
    runInterceptors(interceptors, context, () => invoke(context));
  const handle = interceptors.length > 0 ? intercepted : invoke;
  const toReply = (data: unknown): ReplyFields => {
    if (isReply(data)) return data;
    return entry ? fillEntry(entry, data) : { status: 'success', data };
  };
  const respond = (_allowed: void, context: CallContext): MaybePromise<ReplyFields> =>
    andThen(settle(handle(context), context), toReply);

  return (context) => andThen(runGuards(guards, context), respond, context);
}
