import type { EventEmitter } from 'node:events';
import type { ExecutionContext } from '@nestjs/common';
import { shareFastifySession, shareSessionOnceLoaded } from '../../integrations/sessions.js';
import type { HttpResponse } from '../../nest/http-messages.js';
import type { Holder } from '../../support/objects.js';
import { isObject } from '../../support/values.js';
import type { CallHeaders, CallHttp, HeaderValue } from '../call-http.js';
import type { Change } from '../changes.js';
import type { Client } from './client.js';
import { showContext, showContextData } from './context-properties.js';
import { SENDER, type Sender } from './http-entry.js';
import { InProcessRequest, type RequestHead, type ResponseListener } from './in-process-request.js';
import { MemorySocket } from './memory-socket.js';
import type { ParsedResponse } from './parse-response.js';
import { type SignIn, watchSignIn } from './sign-in.js';

/** All that a real request is made of. */
export interface RequestPlan extends RequestHead {
  readonly json: string | undefined;
  readonly client: Client;
  readonly signIn: SignIn;
  readonly maxResponseBytes: number;
}

export interface RequestListener extends ResponseListener {
  /** Is shown Node's request, and then the adapter's, before the app's code sees either. */
  mark(request: Holder): void;
  onArrival: Sender['onArrival'];
}

// They speak of the call's own connection. The batch's response has CORS headers of its own.
const NOT_PASSED_ON = /^(connection$|keep-alive$|date$|trailer$|access-control-)/;

/** A real request on its way through the app, and its response. */
export class SentHttp implements CallHttp, Sender {
  /** Node's own at first, and the adapter's from the middleware's end on. */
  request: Holder;
  /** The adapter's, once the request has passed the middleware. */
  response: HttpResponse | undefined = undefined;
  hasMethodBegun = false;
  givenUser: unknown = undefined;
  /** The `user` that the request entered the app with, from a context or an earlier call. */
  private userAtEntry: unknown = undefined;
  private readonly server: EventEmitter;
  private readonly exchange: InProcessRequest;
  private headersOfMiddleware: ReturnType<HttpResponse['getHeaders']> | undefined = undefined;
  private sentHeaders: CallHeaders | undefined = undefined;
  private readChanges: () => Change[] = () => [];

  constructor(
    private readonly plan: RequestPlan,
    ownServer: EventEmitter,
    private readonly listener: RequestListener,
  ) {
    const { method, url, headers, json, client, signIn, maxResponseBytes } = plan;
    const { baseUrl, outerServer, connection } = client;
    signIn.applyToHeaders(headers, baseUrl + url);
    this.server = outerServer ?? ownServer;
    this.exchange = new InProcessRequest(
      { method, url: outerServer ? baseUrl + url : url, headers },
      json,
      new MemorySocket(connection, this.server, maxResponseBytes),
      listener,
    );
    this.request = this.exchange.request as unknown as Holder;
    this.request[SENDER] = this;
    if (baseUrl && !outerServer)
      Object.assign(this.request, { baseUrl, originalUrl: baseUrl + url });
  }

  get headers(): CallHeaders | undefined {
    if (this.sentHeaders || !this.response) return this.sentHeaders;
    return { own: new Map(Object.entries(this.response.getHeaders())) };
  }

  get isAnswered(): boolean {
    const { writableEnded, headersSent, statusCode } = this.exchange.response;
    return writableEnded || (headersSent && statusCode >= 300);
  }

  get hasResponseBegun(): boolean {
    return this.exchange.response.headersSent;
  }

  /** On Fastify, middleware sets it on Node's request, and guards read Fastify's. */
  private get userOfMiddleware(): unknown {
    return Reflect.get(this.exchange.request, 'user');
  }

  send(): void {
    const { request, response } = this.exchange;
    const { platformProperties, sessionHolder } = this.plan.client;
    Object.assign(request, platformProperties);
    if (sessionHolder) shareSessionOnceLoaded(this.request, response, sessionHolder);
    this.enter(this.request);
    this.exchange.emitOn(this.server);
  }

  onFastifyRequest(request: Holder): void {
    this.enter(request);
  }

  afterFastifyPlugins(): void {
    const { sessionHolder } = this.plan.client;
    if (sessionHolder) shareFastifySession(this.request, this.exchange.response, sessionHolder);
  }

  onArrival(context: ExecutionContext): Promise<never> {
    return this.listener.onArrival(context);
  }

  /** Takes the request and the response as they have come out of the middleware. */
  admit(context: ExecutionContext): void {
    this.response = context.getArgByIndex<HttpResponse>(1);
    this.headersOfMiddleware = this.response.getHeaders();
    const request = context.getArgByIndex<Holder>(0);
    const { context: given } = this.plan.client;
    this.request = request;
    this.listener.mark(request);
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

  /** What middleware sets on every response, such as a request id, keeps the client's own value. */
  takeHeaders({ headers }: ParsedResponse): void {
    const before = this.headersOfMiddleware;
    const own = new Map<string, HeaderValue>();
    for (const [name, value] of headers) {
      if (NOT_PASSED_ON.test(name)) continue;
      const isRepeated = name !== 'set-cookie' && this.plan.client.responseHeaders.has(name);
      if (!isRepeated || (before && String(before[name]) !== String(value))) own.set(name, value);
    }
    this.sentHeaders = { own };
  }

  hangUp(): void {
    this.exchange.hangUp();
  }

  close(): void {
    this.exchange.destroy();
  }

  private enter(request: Holder): void {
    const { context, sessionHolder } = this.plan.client;
    this.request = request;
    if (isObject(context)) showContextData(request, context);
    this.listener.mark(request);
    this.plan.signIn.applyToRequest(request, sessionHolder);
    this.userAtEntry = request.user;
  }
}
