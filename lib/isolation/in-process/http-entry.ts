import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import type { AbstractHttpAdapter } from '@nestjs/core';
import type { RequestCheck } from '../../http/first-guard.js';
import { RUNTIME, type Runtime } from '../../http/runtime.js';
import { takesEarlyMiddleware } from '../../integrations/express.js';
import { fastifyOf } from '../../integrations/fastify.js';
import { rawRequest } from '../../nest/http-messages.js';
import type { MaybePromise } from '../../support/maybe-promise.js';
import { isObject } from '../../support/values.js';
import type { Holder } from '../../support/objects.js';
import { noteHeadersAtEntry } from './client-headers.js';

/** Leads from Node's request to whoever sent it in process. */
export const SENDER = Symbol.for('nestjs-jsend:sender');

/** Follows a request on its way into the app. */
export interface Sender {
  /** Fastify has wrapped the request in one of its own, and its `onRequest` hooks have run. */
  onFastifyRequest(request: Holder): void;
  /** The request has reached a route. Nest goes no further, but takes a rejection to its filters. */
  onArrival(context: ExecutionContext): Promise<never>;
}

/** Where a call's request enters the app, and where it is met again: at the first global guard. */
@Injectable()
export class HttpEntry {
  private isOpen = false;
  private isWatchingHeaders = false;
  private stage: 'building' | 'routed' | 'started' | 'ready' = 'building';

  constructor(@Inject(RUNTIME) private readonly runtime: Runtime) {}

  /** Absent in an app that serves no HTTP, and so has no middleware. */
  get adapter(): AbstractHttpAdapter | undefined {
    return this.runtime.adapterHost.httpAdapter ?? undefined;
  }

  /** Call while providers are built, in an app whose calls may be real requests. */
  open(): void {
    this.isOpen = true;
    if (this.adapter && takesEarlyMiddleware(this.adapter)) this.watchHeaders(this.adapter);
  }

  /** Call just before Nest builds its routes. Gives what must see each request before its guards. */
  configure(): RequestCheck[] {
    this.stage = 'routed';
    if (!this.isOpen || !this.adapter) return [];
    this.watchHeaders(this.adapter);
    fastifyOf(this.adapter)?.addHook('onRequest', (request, _reply, done) => {
      senderOf(request)?.onFastifyRequest(request);
      done();
    });
    return [(context) => this.meet(context)];
  }

  onApplicationBootstrap(): void {
    if (this.stage === 'routed') this.stage = 'started';
  }

  /** The adapter's server, once that takes requests. Throws if it is too early to wait for that. */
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

  private meet(context: ExecutionContext): Promise<never> | undefined {
    const sender = senderOf(context.getArgByIndex(0));
    return sender && this.runtime.routes.find(context) ? sender.onArrival(context) : undefined;
  }

  private watchHeaders(adapter: AbstractHttpAdapter): void {
    if (this.isWatchingHeaders) return;
    this.isWatchingHeaders = true;
    const note = (request: object, _response: unknown, next: () => void): void => {
      noteHeadersAtEntry(rawRequest(request), adapter.getHttpServer());
      next();
    };
    const fastify = fastifyOf(adapter);
    if (fastify) fastify.addHook('onRequest', note);
    else adapter.use(note);
  }
}

/** Hands a request to a server's listeners, as a connection would. */
export function emitRequest(
  server: EventEmitter,
  request: IncomingMessage,
  response: ServerResponse,
): void {
  if (server.emit('request', request, response)) return;
  throw new Error(
    "This HTTP adapter's server takes no requests in process. Use a service action in place of the route.",
  );
}

function senderOf(request: unknown): Sender | undefined {
  return isObject(request) ? (Reflect.get(rawRequest(request), SENDER) as Sender) : undefined;
}
