import { type HttpResponse, rawRequest } from '../../../core/http/messages.js';
import type { CallHttp } from '../call-http.js';
import type { Change } from '../changes.js';
import type { IdempotencyKeys } from '../idempotency-key.js';
import { plainProperty } from '../injected-request.js';
import { Journal } from './journal.js';
import { PendingHeaders } from './pending-headers.js';
import { type RequestOwner, RequestProxy } from './request-proxy.js';
import { type ResponseOwner, ResponseProxy } from './response-proxy.js';

/** What the views stand for, and how they differ from it. */
export interface ProxySource {
  readonly request: unknown;
  /** False for a context that the app's code must get as it is. */
  readonly isProxied: boolean;
  readonly response: HttpResponse | undefined;
  /** What earlier methods set on their requests. */
  readonly changes: readonly Change[];
  readonly method: string;
  readonly idempotencyKeys: IdempotencyKeys | undefined;
  /** The status before the call sets any. */
  readonly presetStatus: number;
  /** The call's own value for a property of the request, or `INHERITED`. */
  requestProperty(key: PropertyKey): unknown;
  /** The call tried to write a response of its own, with this status. */
  onWrite(statusCode: number, isInMethod: boolean): void;
}

/** Views of a request and a response that calls share. Each is made when something first looks. */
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
