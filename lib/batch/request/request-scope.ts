import {
  type ContextId,
  ContextIdFactory,
  type ContextIdResolverFn,
  type ModuleRef,
  ModulesContainer,
} from '@nestjs/core';
import { instancesIn, type Source } from '../../core/nest/container.js';
import { isObject } from '../../core/support/values.js';
import { CONTEXT_ID } from '../internals/context-id.js';
import { injectableRequest } from './injected-request.js';

/** What a `ContextIdStrategy` adds to a context id. */
type StrategyContextId = ContextId & { payload?: unknown; getParent?: ContextIdResolverFn };

const scopes = new WeakMap<object, RequestScope>();

/** The instances of request-scoped services and enhancers that belong to one request or call. */
export class RequestScope {
  private readonly instances = new Map<Source, Promise<unknown>>();
  private readonly durableContextId: ContextId;

  private constructor(
    private request: unknown,
    readonly contextId: StrategyContextId,
    private readonly moduleRef: ModuleRef,
  ) {
    this.durableContextId = durableTwinOf(contextId);
    if (contextId.payload) Object.assign(request as object, contextId.payload);
    this.registerRequest();
  }

  /** The scope of an HTTP request, which Nest or the app may have begun already. */
  static ofRequest(request: object, moduleRef: ModuleRef): RequestScope {
    return RequestScope.kept(request, () => {
      const contextId = ContextIdFactory.getByRequest(request);
      // Store the id, so that a later `getByRequest` finds it, as on a route.
      if (!Reflect.get(request, CONTEXT_ID))
        Reflect.defineProperty(request, CONTEXT_ID, { value: contextId });
      return new RequestScope(request, contextId, moduleRef);
    });
  }

  /** Like `ofRequest`, but the injected `REQUEST` forwards to whichever call is running. */
  static ofSharedRequest(request: object, moduleRef: ModuleRef): RequestScope {
    const known = scopes.get(request);
    if (known && known.request !== request) return known;
    // On Fastify, request-scoped middleware begins the scope on Node's own request.
    const messages: unknown[] = [request, Reflect.get(request, 'raw')];
    const hasBegun = messages.some((it) => isObject(it) && it[CONTEXT_ID]);
    const scope = RequestScope.ofRequest(request, moduleRef);
    const built = hasBegun
      ? instancesIn(moduleRef.get(ModulesContainer, { strict: false }), scope.contextId)
      : [];
    scope.request = injectableRequest(request, built);
    scope.registerRequest();
    return scope;
  }

  /** The scope of one job. Jobs may share a context object, so the scope is cached by `owner`. */
  static ofContext(owner: object, context: unknown, moduleRef: ModuleRef): RequestScope {
    return RequestScope.kept(owner, () => {
      const contextId = isObject(context)
        ? ContextIdFactory.getByRequest(context)
        : ContextIdFactory.create();
      return new RequestScope(context, contextId, moduleRef);
    });
  }

  /** A scope for one call alone, whatever scope its request has. */
  static ofCall(call: object, request: unknown, moduleRef: ModuleRef): RequestScope {
    return RequestScope.kept(call, () => {
      if (!isObject(request))
        return new RequestScope(request, ContextIdFactory.create(), moduleRef);
      const withoutId = Object.create(request, { [CONTEXT_ID]: { value: undefined } }) as object;
      return new RequestScope(request, ContextIdFactory.getByRequest(withoutId, []), moduleRef);
    });
  }

  private static kept(owner: object, create: () => RequestScope): RequestScope {
    const scope = scopes.get(owner) ?? create();
    scopes.set(owner, scope);
    return scope;
  }

  async resolve(sources: readonly Source[]): Promise<(source: Source) => unknown> {
    // Register again, because a guard may have registered its own call's request in the meantime.
    this.registerRequest();
    const instances = await Promise.all(sources.map((source) => this.instanceOf(source)));
    return (source) => instances[sources.indexOf(source)];
  }

  private registerRequest(): void {
    // A durable provider outlives the request, so Nest gives it the strategy's payload instead.
    this.moduleRef.registerRequestByContextId(this.contextId.payload, this.durableContextId);
    this.moduleRef.registerRequestByContextId(this.request, this.contextId);
  }

  private instanceOf(source: Source): unknown {
    if ('instance' in source) return source.instance;
    const instance =
      this.instances.get(source) ??
      source.resolve(source.isDurable ? this.durableContextId : this.contextId);
    this.instances.set(source, instance);
    return instance;
  }
}

/**
 * Returns a second context id for durable providers. One batch may call both durable and other
 * services, and the two kinds need a different `REQUEST`.
 */
function durableTwinOf(contextId: StrategyContextId): ContextId {
  const getParent = contextId.getParent?.bind(contextId);
  if (!getParent) return contextId;
  const twin: StrategyContextId = {
    ...contextId,
    getParent: (host) => {
      const parent = getParent(host);
      return parent === contextId ? twin : parent;
    },
  };
  return twin;
}
