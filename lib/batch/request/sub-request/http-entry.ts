import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import { type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import type { AbstractHttpAdapter } from '@nestjs/core';
import type { BeforeGuards } from '../../../core/first-guard.js';
import { rawRequest } from '../../../core/http/messages.js';
import { RUNTIME } from '../../../core/runtime.js';
import type { MaybePromise } from '../../../core/support/maybe-promise.js';
import { isObject } from '../../../core/support/values.js';
import { currentStores, type Stores } from '../../internals/async-stores.js';
import { fastifyOf, takesEarlyMiddleware } from '../../neighbours/adapters.js';
import type { AppRuntime } from '../../settings.js';
import type { Holder } from '../objects.js';
import { assertOutsideCalls } from './carried-stores.js';
import { noteHeadersAtEntry } from './client-headers.js';

/** The key under which Node's request holds its `EnteringRequest`. Only a sub-request has one. */
export const ENTERING = Symbol.for('nestjs-jsend:sender');

const AT_ENTRY = Symbol.for('nestjs-jsend:context-at-entry');
const BEFORE_GUARDS = Symbol.for('nestjs-jsend:context-before-guards');

type Noted = Holder & { [AT_ENTRY]?: AsyncResource; [BEFORE_GUARDS]?: AsyncResource };

/** Hooks that follow a sub-request on its way into the app. */
export interface EnteringRequest {
  /** Fastify has wrapped Node's request, and none of the app's hooks has run yet. */
  onFastifyRequest(request: Holder): void;
  /** The `onRequest` hooks of Fastify's plugins have run. */
  afterFastifyPlugins(): void;
  /**
   * The sub-request has reached a route. The promise never resolves, so Nest goes no further, but a
   * rejection reaches the exception filters.
   */
  onArrival(context: ExecutionContext): Promise<never>;
}

/** Lets sub-requests into the app, and takes them over again at the first global guard. */
@Injectable()
export class HttpEntry {
  private isOpen = false;
  private isWatching = false;
  /** The app's connections start in the async context that the app was started in. */
  private atStartUp = new AsyncResource('nestjs-jsend');
  private stage: 'building' | 'routed' | 'started' | 'ready' = 'building';

  constructor(@Inject(RUNTIME) private readonly runtime: AppRuntime) {}

  /** Absent in an app that serves no HTTP, and so has no middleware. */
  get adapter(): AbstractHttpAdapter | undefined {
    return this.runtime.adapterHost.httpAdapter ?? undefined;
  }

  /** Call while providers are built, in an app whose calls may be sub-requests. */
  open(): void {
    this.isOpen = true;
    if (this.adapter && takesEarlyMiddleware(this.adapter)) this.watchEntry(this.adapter);
  }

  /**
   * Call just before Nest builds its routes. Returns the hooks to run before a request's guards.
   */
  configure(): BeforeGuards[] {
    this.stage = 'routed';
    if (!this.isOpen || !this.adapter) return [];
    this.atStartUp = new AsyncResource('nestjs-jsend');
    this.watchEntry(this.adapter);
    fastifyOf(this.adapter)?.addHook('onRequest', (request, _reply, done) => {
      enteringOf(request)?.afterFastifyPlugins();
      done();
    });
    return [(context) => this.onFirstGuard(context)];
  }

  onApplicationBootstrap(): void {
    if (this.stage === 'routed') this.stage = 'started';
  }

  /** Returns the adapter's server once it is ready. Throws if the app has not started yet. */
  server(): MaybePromise<EventEmitter> {
    const { stage } = this;
    const fastify = fastifyOf(this.adapter);
    const server = this.adapter?.getHttpServer() as EventEmitter;
    if (stage === 'ready' || (stage !== 'building' && !fastify)) return server;
    if (stage !== 'started' || !fastify) {
      throw new Error(
        'A route cannot be called before the app has started. Call it from onApplicationBootstrap, or after app.init().',
      );
    }
    return Promise.resolve(fastify.ready()).then(() => {
      this.stage = 'ready';
      return server;
    });
  }

  /** The async context in which a request entered the app, with no user and no transaction. */
  contextAtEntry(request: object | undefined): AsyncResource {
    return notesOn(request)?.[AT_ENTRY] ?? this.atStartUp;
  }

  /** The stores that a request had when it left its middleware. */
  storesBeforeGuards(request: object | undefined): Stores {
    const context = notesOn(request)?.[BEFORE_GUARDS] ?? this.contextAtEntry(request);
    return context.runInAsyncScope(currentStores);
  }

  private onFirstGuard(context: ExecutionContext): Promise<never> | undefined {
    if (!this.runtime.routes.find(context)) return undefined;
    const request = notesOn(context.getArgByIndex(0)) as Noted;
    request[BEFORE_GUARDS] = new AsyncResource('nestjs-jsend');
    const sender = enteringOf(request);
    if (!sender) assertOutsideCalls();
    return sender?.onArrival(context);
  }

  private watchEntry(adapter: AbstractHttpAdapter): void {
    if (this.isWatching) return;
    this.isWatching = true;
    const fastify = fastifyOf(adapter);
    const note = (request: Holder, _response: unknown, next: () => void): void => {
      const raw = rawRequest(request);
      const { server } = (raw.socket ?? {}) as { server?: unknown };
      if ((server && server !== adapter.getHttpServer()) || !raw.rawHeaders?.length) {
        noteHeadersAtEntry(raw);
        // In a mounted app, or where this runs late, middleware may have entered a user already.
        const isFirst = !request.baseUrl && takesEarlyMiddleware(adapter);
        if (isFirst) Reflect.set(raw, AT_ENTRY, new AsyncResource('nestjs-jsend'));
      }
      if (fastify) enteringOf(request)?.onFastifyRequest(request);
      next();
    };
    if (fastify) fastify.addHook('onRequest', note);
    else adapter.use(note);
  }
}

function notesOn(request: unknown): Noted | undefined {
  return isObject(request) ? (rawRequest(request) as unknown as Noted) : undefined;
}

function enteringOf(request: unknown): EnteringRequest | undefined {
  return notesOn(request)?.[ENTERING] as EnteringRequest | undefined;
}
