import { isObject } from '../../../core/support/values.js';
import { headerTable, isHeaderTableKey, SENT_HEAD } from '../../internals/header-table.js';
import { isCookieJar } from '../../neighbours/fastify-cookie.js';
import type { HeaderValue } from '../call-http.js';
import type { Holder } from '../objects.js';
import type { Journal } from './journal.js';
import { INHERITED, MessageProxy } from './message-proxy.js';
import type { PendingHeaders } from './pending-headers.js';

export interface ResponseOwner {
  readonly journal: Journal;
  readonly request: unknown;
  readonly source: {
    readonly presetStatus: number;
    onWrite(statusCode: number, isInMethod: boolean): void;
  };
}

type ResponseMethod = (response: ResponseProxy, name: string, value: HeaderValue) => unknown;

const chained =
  (work: ResponseMethod): ResponseMethod =>
  (response, name, value) => {
    work(response, name, value);
    return response.proxy;
  };
const write = chained((response) => response.write());

// On every adapter, the other methods that set a header or a cookie are built on these.
const METHODS = new Map<PropertyKey, ResponseMethod>(
  Object.entries({
    getHeader: ({ headers }, name) => headers.get(name),
    getHeaders: ({ headers }) => headers.all(),
    getHeaderNames: ({ headers }) => Object.keys(headers.all()),
    hasHeader: ({ headers }, name) => headers.get(name) !== undefined,
    setHeader: chained(({ headers }, name, value) => headers.set(name, value)),
    appendHeader: chained(({ headers }, name, value) => headers.append(name, value)),
    removeHeader: chained(({ headers }, name) => headers.remove(name)),
    writeHead: chained((response, statusCode) => response.write(Number(statusCode))),
    flushHeaders: write,
    write,
    end: write,
    send: write,
    hijack: write,
  } satisfies Record<string, ResponseMethod>),
);

const fastifyHeader = chained(({ headers }, name, value = '') => headers.put(name, value));

/** One call's proxy of the batch's response. On Fastify, `raw` is a second proxy. */
export class ResponseProxy extends MessageProxy {
  private readonly rawSource: unknown;

  constructor(
    source: object,
    private readonly owner: ResponseOwner,
    readonly headers: PendingHeaders,
  ) {
    super(source, owner.journal);
    this.rawSource = (source as Holder).raw;
  }

  write(statusCode = this.proxy.statusCode as number): void {
    this.owner.source.onWrite(statusCode, this.journal.stage === 'method');
  }

  override set(own: Holder, key: PropertyKey, value: unknown): boolean {
    if (key === 'statusCode' && this.rawSource) return Reflect.set(this.raw(), key, value);
    if (isCookieJar(key, value)) this.headers.jars.set(key as symbol, value);
    return super.set(own, key, value);
  }

  protected initial(key: PropertyKey): unknown {
    const method = key === 'header' && this.rawSource ? fastifyHeader : METHODS.get(key);
    if (method && key in this.source) {
      return (name: string, value: HeaderValue) => method(this, name, value);
    }
    if (isHeaderTableKey(key)) return headerTable(this.headers);
    if (typeof key === 'symbol') return this.jar(key);
    switch (key) {
      case 'raw':
        if (!isObject(this.rawSource)) return INHERITED;
        return new ResponseProxy(this.rawSource, this.owner, this.headers).proxy;
      case 'statusCode':
        return this.rawSource ? INHERITED : this.owner.source.presetStatus;
      case 'headersSent':
      case SENT_HEAD:
        // Report the headers as unsent, even in a streamed batch. A late header must still reach
        // the proxy, so that it can be logged.
        return key in this.source ? false : INHERITED;
      case 'req':
      case 'request':
        return this.inherited(key) ? this.request(key) : INHERITED;
      default:
        return INHERITED;
    }
  }

  private raw(): object {
    return this.proxy.raw as object;
  }

  private request(key: 'req' | 'request'): unknown {
    const { request } = this.owner;
    return key === 'req' && isObject(request) ? (request.raw ?? request) : request;
  }

  private jar(key: symbol): unknown {
    if (!isCookieJar(key, this.inherited(key))) return INHERITED;
    const jar = new Map();
    this.headers.jars.set(key, jar);
    return jar;
  }
}
