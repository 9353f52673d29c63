import type { ExecutionContext } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { isReply } from '../../envelope/reply.js';
import { fillEntry, respondEntryOf } from '../../envelope/respond.decorator.js';
import type { Routes } from '../../http/routes.js';
import type { Source } from '../../nest/container.js';
import { isObject } from '../../support/values.js';
import type { Call } from '../call/call.js';
import {
  type ActionParts,
  buildPipeline,
  type Pipeline,
  type PipelineContext,
  sourcesOf,
} from '../call/pipeline.js';
import { RequestScope } from '../isolation/request-scope.js';
import { showing } from '../isolation/running-request.js';
import type { CallableRoute } from '../routes/callable-route.js';
import type { RouteArguments } from '../routes/route-arguments.js';
import type { Batch } from '../schedule/batch.js';
import type { ActionDefinition } from './discovery.js';

/** What a call does with state that other calls share, and that could carry a verdict between them. */
export type Sharing = 'none' | 'reads' | 'writes';

const isScoped = (source: Source): boolean => !('instance' in source);

/** An action with all that start-up could prepare, so that a call only has to run it. */
export class RunnableAction {
  readonly definition: ActionDefinition;
  /** A route's providers may read its `params` as they are built, so no other call may have them. */
  readonly hasScopePerCall: boolean;
  /** Whether its calls need an async context of their own. */
  readonly isSurrounded: boolean;
  private readonly entry: ReplyFields | undefined;
  private readonly hasEnhancers: boolean;
  private readonly addsToResults: boolean;
  private readonly scopeSharing: Sharing;
  /** Absent where some part is request-scoped. */
  private readonly pipeline: Pipeline | undefined;
  private readonly scopedPipelines = new WeakMap<RequestScope, Promise<Pipeline>>();

  constructor(
    private readonly parts: ActionParts,
    readonly route: CallableRoute | undefined,
    private readonly context: PipelineContext,
    private readonly moduleRef: ModuleRef,
    private readonly routes: Routes,
  ) {
    const { aroundCall, scope } = context.settings.batch;
    const enhancers = [...parts.guards, ...parts.interceptors];
    this.definition = parts.definition;
    this.entry = respondEntryOf(parts.definition.handler);
    this.addsToResults =
      this.entry !== undefined || context.settings.successCode || route !== undefined;
    this.hasEnhancers = enhancers.length > 0;
    this.hasScopePerCall = scope === 'call' || route !== undefined;
    this.isSurrounded = this.hasEnhancers || aroundCall !== undefined || context.stores.length > 0;
    this.pipeline = sourcesOf(parts).some(isScoped)
      ? undefined
      : buildPipeline(parts, (source) => (source as { instance: unknown }).instance, context);
    if (this.pipeline || this.hasScopePerCall) this.scopeSharing = 'none';
    else this.scopeSharing = enhancers.some(isScoped) ? 'writes' : 'reads';
  }

  /** Whether its calls enter the app as real requests. */
  isSentIn({ actions, resentUrl }: Batch): boolean {
    return this.route ? actions.entry.adapter !== undefined : resentUrl !== undefined;
  }

  /** Why a call's request may not go on at the route that it has reached, if it may not. */
  faultOfArrival(context: ExecutionContext, args: RouteArguments | undefined): Error | undefined {
    const reached = this.routes.find(context);
    if (this.route && args) return this.route.misrouted(reached?.route, args);
    if (reached?.plan.body === 'batch') return undefined;
    return new Error("Middleware has sent the call's request to another route than the batch's.");
  }

  sharingIn(batch: Batch): Sharing {
    const { origin, caller } = batch;
    if (this.isSentIn(batch)) return 'none';
    // A context that is no HTTP request is one object for all calls, and guards write on it.
    if (origin || this.route || !isObject(caller.request)) return this.scopeSharing;
    return this.hasEnhancers ? 'writes' : 'reads';
  }

  /** Gives the call's result, a promise or an observable. */
  run(call: Call): unknown {
    if (this.pipeline) return this.pipeline(call);
    const scope = this.scopeOf(call);
    const runInScope = (): unknown => this.pipelineIn(scope).then((pipeline) => pipeline(call));
    const { origin } = call.batch;
    if (!origin || this.hasScopePerCall || call.isSent) return runInScope();
    return showing(origin, call.request as object, runInScope);
  }

  /** Whether the item of this result is its data in an envelope, and nothing more. */
  isPlain(result: unknown): boolean {
    return !this.addsToResults && !isReply(result);
  }

  toReply(result: unknown, call: Call): ReplyFields {
    if (this.route) return this.route.toReply(result, call.messages?.statusCode);
    if (isReply(result)) return result;
    return this.entry ? fillEntry(this.entry, result) : { status: 'success', data: result };
  }

  scopeOf(call: Call): RequestScope {
    const { batch } = call;
    if (call.isSent) return RequestScope.ofRequest(call.request as object, this.moduleRef);
    if (this.hasScopePerCall) return RequestScope.ofCall(call, call.request, this.moduleRef);
    if (batch.origin) return RequestScope.ofRequest(batch.origin, this.moduleRef);
    return RequestScope.ofBatch(batch, batch.caller.request, this.moduleRef);
  }

  private pipelineIn(scope: RequestScope): Promise<Pipeline> {
    const pipeline =
      this.scopedPipelines.get(scope) ??
      scope
        .resolve(sourcesOf(this.parts))
        .then((instanceOf) => buildPipeline(this.parts, instanceOf, this.context));
    this.scopedPipelines.set(scope, pipeline);
    return pipeline;
  }
}
