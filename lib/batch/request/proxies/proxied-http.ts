import { type HttpResponse, rawRequest } from '../../../core/http/messages.js';
import type { CallHttp } from '../call-http.js';
import type { Change } from '../changes.js';
import type { IdempotencyKeys } from '../idempotency-key.js';
import { plainProperty } from '../injected-request.js';
import { Journal } from './journal.js';
import { PendingHeaders } from './pending-headers.js';
import { type RequestOwner, RequestProxy } from './request-proxy.js';
import { type ResponseOwner, ResponseProxy } from './response-proxy.js';

/** The request and response behind a call's proxies, and how the proxies differ from them. */
export interface ProxySource {
  readonly request: unknown;
  /** False for a non-HTTP context, which the app's code must receive unchanged. */
  readonly isProxied: boolean;
  readonly response: HttpResponse | undefined;
  /** What earlier methods set on their requests. */
  readonly changes: readonly Change[];
  readonly method: string;
  readonly idempotencyKeys: IdempotencyKeys | undefined;
  /** The status code until the call sets its own. */
  readonly presetStatus: number;
  /** The call's own value for a property of the request, or `INHERITED`. */
  requestProperty(key: PropertyKey): unknown;
  /** Runs when the call tries to write a response itself. */
  onWrite(statusCode: number, isInMethod: boolean): void;
}

/** A call's proxies of the shared request and response. Each proxy is created on first use. */
export class ProxiedHttp implements CallHttp, RequestOwner, ResponseOwner {
  readonly journal = new Journal();
  headers: PendingHeaders | undefined = undefined;
  private ownRequest: object | undefined = undefined;
  private ownResponse: object | undefined = undefined;

  constructor(readonly source: ProxySource) {}

  get request(): unknown {
    const { request, isProxied, changes } = this.source;
    if (!isProxied) return request;
    if (!this.ownRequest) {
      this.ownRequest = new RequestProxy(request as object, this).proxy;
      this.journal.replay(this.ownRequest, changes);
    }
    return this.ownRequest;
  }

  get response(): unknown {
    const { response } = this.source;
    if (response && !this.ownResponse) {
      this.headers = new PendingHeaders(response);
      this.ownResponse = new ResponseProxy(response, this, this.headers).proxy;
    }
    return this.ownResponse;
  }

  get givenUser(): unknown {
    const request = Object(this.source.request) as object;
    return plainProperty(request, 'user') ?? plainProperty(rawRequest(request), 'user');
  }

  beginParameters(): void {
    this.journal.beginParameters();
  }

  beginMethod(): void {
    this.journal.beginMethod();
  }

  endMethod(hasReturned: boolean): void {
    this.journal.endMethod(hasReturned);
  }

  changes(): readonly Change[] {
    return this.journal.changes;
  }
}
