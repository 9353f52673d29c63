import { type HttpResponse, isHttpRequest } from '../../core/http/messages.js';
import type { StoreOrigin } from '../neighbours/call-store.js';
import { type Client, describeClient } from '../request/sub-request/client.js';

/** The call that the running code is part of, as the calls that it makes need to know it. */
interface Parent {
  readonly origin: Origin;
  readonly hasSubRequest: boolean;
}

/** Where a group of calls comes from: an HTTP request, another call's request, or any context. */
export class Origin implements StoreOrigin {
  /** The nearest real HTTP request, however deeply the calls are nested. */
  readonly httpRequest: object | undefined;
  /** What was given in place of an HTTP request, here or further out. */
  readonly context: unknown;
  /** Whose `oncePerBatch` work the calls share: the outermost HTTP request, or else this. */
  readonly root: object;
  /** Where a call to a service is sent as a real request, if it is. */
  readonly serviceUrl: string | undefined;
  private ownClient: Client | undefined = undefined;

  constructor(
    readonly request: unknown,
    readonly response: HttpResponse | undefined,
    serviceUrl: string | undefined,
    parent: Parent | undefined,
  ) {
    const outer = parent?.origin;
    const shared = parent?.hasSubRequest ? undefined : outer?.httpRequest;
    this.httpRequest = shared ?? (isHttpRequest(request) ? request : undefined);
    this.context = this.httpRequest ? outer?.context : request;
    this.root = this.httpRequest ? (outer?.root ?? this.httpRequest) : this;
    this.serviceUrl = serviceUrl ?? outer?.serviceUrl;
  }

  get client(): Client {
    // A method may change the headers of a context.
    if (!this.ownClient || !this.httpRequest) {
      this.ownClient = describeClient(this.httpRequest, this.response, this.context);
    }
    return this.ownClient;
  }

  /** The parameters of the global prefix are among these. */
  get params(): unknown {
    return (this.httpRequest as { params?: unknown } | undefined)?.params;
  }
}
