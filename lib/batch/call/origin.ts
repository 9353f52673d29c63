import { type HttpResponse, isHttpRequest } from '../../core/http/messages.js';
import type { StoreOrigin } from '../neighbours/call-store.js';
import { type Client, describeClient } from '../request/sub-request/client.js';

/** The call that dispatched a nested batch. */
interface Parent {
  readonly origin: Origin;
  readonly hasSubRequest: boolean;
}

/** Where a batch comes from: an HTTP request, another call's request, or any other context. */
export class Origin implements StoreOrigin {
  /** The nearest HTTP request that is not a proxy, however deeply the batches are nested. */
  readonly httpRequest: object | undefined;
  /** The context that this batch or an outer batch was given in place of an HTTP request. */
  readonly context: unknown;
  /** The owner of `oncePerBatch` results: the outermost HTTP request, or else this origin. */
  readonly root: object;
  /** The URL of a service call's sub-request. Set only under `middleware: 'call'`. */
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
    // Not cached for a context that is no HTTP request, since a method may change its headers.
    if (!this.ownClient || !this.httpRequest) {
      this.ownClient = describeClient(this.httpRequest, this.response, this.context);
    }
    return this.ownClient;
  }

  /** The HTTP request's route parameters, which include those of the global prefix. */
  get params(): unknown {
    return (this.httpRequest as { params?: unknown } | undefined)?.params;
  }
}
