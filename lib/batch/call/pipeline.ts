import type { CanActivate, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { withReplyInterceptors } from '../../http/interceptors/reply-interceptors.js';
import type { Source } from '../../nest/container.js';
import type { HttpResponse } from '../../nest/http-messages.js';
import type { ParameterMetadata } from '../../nest/metadata.js';
import type { Settings } from '../../options/settings.js';
import { andThen } from '../../support/maybe-promise.js';
import type { ActionDefinition } from '../actions/discovery.js';
import type { ArgumentCheck } from '../arguments/argument-check.js';
import { assertNoOtherEnhancers } from '../actions/subclass-check.js';
import { argumentSteps, chain } from '../arguments/argument-steps.js';
import { checkTransaction } from '../schedule/check-transaction.js';
import type { CallStore } from '../stores/call-store.js';
import type { Call } from './call.js';
import { type Next, runGuards, runInterceptors } from './enhancers.js';
import { runTracked } from './method.js';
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

/** Runs one call, and gives its result, a promise or an observable. */
export type Pipeline = Next;

/** What every action of an app is built with. */
export interface PipelineContext {
  readonly settings: Settings;
  readonly config: ApplicationConfig;
  readonly stores: readonly CallStore[];
}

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
 * Guards, then interceptors around pipes and the method, as on a route. It stays synchronous for as
 * long as the app's own code does. Nest's ExternalContextCreator is not used: it cannot stop a
 * timed-out call before its method, checks a DTO a second time under a global pipe, and skips guards
 * that it cannot find.
 */
export function buildPipeline(
  parts: ActionParts,
  instanceOf: (source: Source) => unknown,
  { settings, config, stores }: PipelineContext,
): Pipeline {
  const { definition } = parts;
  const instances = <Instance>(sources: readonly Source[]): Instance[] =>
    sources.map(instanceOf).filter(Boolean) as Instance[];
  const enhancers = <Instance>(sources: readonly Source[]): Instance[] =>
    instances<Instance>(sources).map((enhancer) =>
      stores.reduce((it, store) => store.adapt?.(it) ?? it, enhancer),
    );
  const service = instanceOf(parts.service) as Service;
  assertNoOtherEnhancers(service, definition);
  const guards = enhancers<CanActivate>(parts.guards);
  const pipes = instances<PipeTransform>(parts.pipes);
  const interceptors = withReplyInterceptors(
    enhancers<NestInterceptor>(parts.interceptors),
    definition,
    settings.serializers,
  );

  const checkArguments = chain(
    argumentSteps(parts.check, definition.takesArguments ? pipes : [], settings),
  );
  const readParameters = parameterReader(
    definition,
    parts.parameters.map((it) => ({
      ...it,
      pipes: [...pipes, ...instances<PipeTransform>(it.pipes)],
    })),
    config,
  );

  const apply = (values: unknown[]): unknown =>
    (service[definition.methodName] as Service[string]).apply(service, values);
  const startMethod = (values: unknown[], call: Call): unknown => {
    // A guard or pipe may have outlasted the timeout, and the client has been told so.
    call.throwIfAborted();
    const isTracked =
      call.messages ?? call.ownRequest ?? call.round.methods ?? interceptors.length > 0;
    return isTracked ? runTracked(call, apply, values) : apply(values);
  };
  const callMethod = (values: unknown[], call: Call): unknown => {
    const { inTransaction } = settings.batch;
    if (!inTransaction || !call.round.methods) return startMethod(values, call);
    call.throwIfAborted();
    return andThen(checkTransaction(inTransaction), (lost) => {
      if (lost) call.loseTransaction(lost);
      return startMethod(values, call);
    });
  };
  const callWithArguments = (args: unknown, call: Call): unknown => {
    call.beginParameters();
    if (!readParameters) return callMethod(definition.takesArguments ? [args] : [], call);
    return andThen(readParameters(call, args), callMethod, call);
  };
  const invoke: Next = (call) => andThen(checkArguments(call.currentArgs), callWithArguments, call);
  const intercepted: Next =
    interceptors.length > 0 ? (call) => runInterceptors(interceptors, call, invoke) : invoke;
  const asRoute: Next = (call) => {
    if (call.response) call.route?.presetResponse(call.response as HttpResponse);
    return intercepted(call);
  };
  const admitted = definition.route ? asRoute : intercepted;
  return guards.length > 0 ? (call) => runGuards(guards, call, admitted) : admitted;
}
