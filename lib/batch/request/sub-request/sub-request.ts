import type { EventEmitter } from 'node:events';
import type { ExecutionContext } from '@nestjs/common';
import type { HttpResponse } from '../../../core/http/messages.js';
import { isObject } from '../../../core/support/values.js';
import { shareFastifySession, shareSessionOnceLoaded } from '../../neighbours/sessions.js';
import type { CallHeaders, CallHttp, HeaderValue } from '../call-http.js';
import type { Change } from '../changes.js';
import type { Holder } from '../objects.js';
import { type SignIn, watchSignIn } from '../sign-in.js';
import type { Client } from './client.js';
import { showContext, showContextData } from './context-properties.js';
import { ENTERING, type EnteringRequest } from './http-entry.js';
import {
  InProcessMessages,
  type RequestHead,
  type ResponseListener,
} from './in-process-messages.js';
import { MemorySocket } from './memory-socket.js';
import type { ParsedResponse } from './parse-response.js';

/** Everything that is needed to send a sub-request. */
export interface RequestPlan extends RequestHead {
  readonly json: string | undefined;
  readonly client: Client;
  readonly signIn: SignIn;
  readonly maxResponseBytes: number;
}

export interface SubRequestListener extends ResponseListener {
  /** Receives Node's request, and then the adapter's, before the app's code sees either. */
  tag(request: Holder): void;
  onArrival: EnteringRequest['onArrival'];
}

// These headers describe the sub-request's own connection, or are CORS headers, which the batch's
// response sets for itself.
const NOT_PASSED_ON = /^(connection$|keep-alive$|date$|trailer$|access-control-)/;

/** A call's in-process HTTP request on its way through the app, and its response. */
export class SubRequest implements CallHttp, EnteringRequest {
  /** Node's request at first, and the adapter's request after the middleware. */
  request: Holder;
  /** The adapter's response. Set once the request has passed the middleware. */
  response: HttpResponse | undefined = undefined;
  hasMethodBegun = false;
  givenUser: unknown = undefined;
  /** The `user` that the request entered the app with, from a context or an earlier call. */
  private userAtEntry: unknown = undefined;
  private readonly server: EventEmitter;
  private readonly messages: InProcessMessages;
  private headersOfMiddleware: ReturnType<HttpResponse['getHeaders']> | undefined = undefined;
  private finalHeaders: CallHeaders | undefined = undefined;
  private readChanges: () => Change[] = () => [];

  constructor(
    private readonly plan: RequestPlan,
    ownServer: EventEmitter,
    private readonly listener: SubRequestListener,
  ) {
    const { method, url, headers, json, client, signIn, maxResponseBytes } = plan;
    const { baseUrl, outerServer, connection } = client;
    signIn.applyToHeaders(headers, baseUrl + url);
    this.server = outerServer ?? ownServer;
    this.messages = new InProcessMessages(
      { method, url: outerServer ? baseUrl + url : url, headers },
      json,
      new MemorySocket(connection, this.server, maxResponseBytes),
      listener,
    );
    this.request = this.messages.request as unknown as Holder;
    this.request[ENTERING] = this;
    if (baseUrl && !outerServer)
      Object.assign(this.request, { baseUrl, originalUrl: baseUrl + url });
  }

  get headers(): CallHeaders | undefined {
    if (this.finalHeaders || !this.response) return this.finalHeaders;
    return { own: new Map(Object.entries(this.response.getHeaders())) };
  }

  get hasResponded(): boolean {
    const { writableEnded, headersSent, statusCode } = this.messages.response;
    return writableEnded || (headersSent && statusCode >= 300);
  }

  get hasResponseBegun(): boolean {
    return this.messages.response.headersSent;
  }

  /** On Fastify, middleware sets `user` on Node's request, while guards read Fastify's request. */
  private get userOfMiddleware(): unknown {
    return Reflect.get(this.messages.request, 'user') as unknown;
  }

  send(): void {
    const { request, response } = this.messages;
    const { platformProperties, sessionHolder } = this.plan.client;
    Object.assign(request, platformProperties);
    if (sessionHolder) shareSessionOnceLoaded(this.request, response, sessionHolder);
    this.enter(this.request);
    this.messages.emitOn(this.server);
  }

  onFastifyRequest(request: Holder): void {
    this.enter(request);
  }

  afterFastifyPlugins(): void {
    const { sessionHolder } = this.plan.client;
    if (sessionHolder) shareFastifySession(this.request, this.messages.response, sessionHolder);
  }

  onArrival(context: ExecutionContext): Promise<never> {
    return this.listener.onArrival(context);
  }

  /** Takes the request and the response as they have come out of the middleware. */
  onRoute(context: ExecutionContext): void {
    this.response = context.getArgByIndex<HttpResponse>(1);
    this.headersOfMiddleware = this.response.getHeaders();
    const request = context.getArgByIndex<Holder>(0);
    const { context: given } = this.plan.client;
    this.request = request;
    this.listener.tag(request);
    this.afterFastifyPlugins();
    if (isObject(given)) showContext(request, given);
    const isOverruled = this.userOfMiddleware !== this.userAtEntry;
    if (isOverruled && this.userAtEntry && request.user === this.userAtEntry)
      request.user = undefined;
  }

  watchParams(onRead: () => void): void {
    let { params } = this.request;
    const get = (): unknown => {
      onRead();
      return params;
    };
    const set = (value: unknown): unknown => (params = value);
    Object.defineProperty(this.request, 'params', {
      get,
      set,
      enumerable: true,
      configurable: true,
    });
  }

  beginMethod(): void {
    this.hasMethodBegun = true;
    this.givenUser = this.request.user ?? this.userOfMiddleware;
    this.readChanges = watchSignIn(this.request);
  }

  endMethod(hasReturned: boolean): void {
    const changes = hasReturned ? this.readChanges() : [];
    this.readChanges = () => changes;
  }

  changes(): readonly Change[] {
    return this.readChanges();
  }

  /**
   * Picks the headers to pass on to the batch's response. A header that middleware sets on both
   * responses, such as a request id, keeps the batch's value.
   */
  takeHeaders({ headers }: ParsedResponse): void {
    const before = this.headersOfMiddleware;
    const own = new Map<string, HeaderValue>();
    for (const [name, value] of headers) {
      if (NOT_PASSED_ON.test(name)) continue;
      const isRepeated = name !== 'set-cookie' && this.plan.client.responseHeaders.has(name);
      if (!isRepeated || (before && String(before[name]) !== String(value))) own.set(name, value);
    }
    this.finalHeaders = { own };
  }

  hangUp(): void {
    this.messages.hangUp();
  }

  close(): void {
    this.messages.destroy();
  }

  private enter(request: Holder): void {
    const { context, sessionHolder } = this.plan.client;
    this.request = request;
    if (isObject(context)) showContextData(request, context);
    this.listener.tag(request);
    this.plan.signIn.applyToRequest(request, sessionHolder);
    this.userAtEntry = request.user;
  }
}
