import type { ExecutionContext } from '@nestjs/common';
import { callOf } from '../batch/call/call.js';
import { LINES_TYPE } from '../batch/response/accept.js';
import {
  type HttpRequest,
  type HttpResponse,
  isJsonType,
  rawResponse,
} from '../core/http/messages.js';
import { isBodiless } from '../core/http/status-codes.js';
import type { EnvelopeSource, Observer } from '../core/observer.js';
import { reporterOf } from '../core/responder.js';
import type { RunningRoute } from '../core/routes/routes.js';
import type { Runtime } from '../core/runtime.js';
import { JSON_MEDIA_TYPE } from '../swagger/openapi.types.js';
import type { SentResponse } from './check-response.js';
import type { Operations } from './operations.js';
import type { ProblemList } from './problem-list.js';
import type { Finding } from './problem.js';
import { copyBody } from './sent-body.js';

/** What has become known of one request. */
interface Progress {
  /** Absent until the request has reached its route. */
  route?: RunningRoute;
  /** Absent unless the module has made an envelope. */
  source?: EnvelopeSource;
}

/** Follows each request to the end of its response, and has the JSend responses checked. */
export class ResponseWatcher implements Observer {
  private readonly requests = new WeakMap<object, Progress>();

  constructor(
    private readonly runtime: Runtime,
    private readonly operations: Operations,
    private readonly problems: ProblemList,
    private readonly check: (sent: SentResponse) => Finding[],
  ) {}

  onRoute(context: ExecutionContext): void {
    this.contain(() => {
      const route = this.runtime.routes.find(context);
      if (route) this.note(context.getArgByIndex(0), context.getArgByIndex(1), { route });
    });
  }

  onEnvelope(request: HttpRequest, response: HttpResponse, source: EnvelopeSource): void {
    this.contain(() => this.note(request, response, { source }));
  }

  private note(request: HttpRequest, response: HttpResponse, news: Progress): void {
    // What a call of a batch sends is checked as an item.
    if (reporterOf(request) || callOf(request)) return;
    const raw = rawResponse(response);
    const known = this.requests.get(raw);
    if (known) return void Object.assign(known, news);
    const progress = { ...news };
    this.requests.set(raw, progress);
    copyBody(response, {
      isWanted: () => this.contain(() => this.mayBeJsend(request, response, progress)) === true,
      onEnd: (read) => this.contain(() => this.onEnd(request, response, progress, read)),
    });
  }

  private mayBeJsend(request: HttpRequest, response: HttpResponse, progress: Progress): boolean {
    const { route, source } = progress;
    const { statusCode } = rawResponse(response);
    const type = contentTypeOf(response);
    if (isBodiless(statusCode) || !(isJsonType(type) || type.startsWith(LINES_TYPE))) return false;
    if (source || (route?.plan.body === 'custom' && statusCode === 200)) return true;
    // The app's own filter may send a failure as JSend too.
    return statusCode >= 400 && !this.runtime.optOuts.covers(request, route);
  }

  private onEnd(
    request: HttpRequest,
    response: HttpResponse,
    { route, source }: Progress,
    read: () => string,
  ): void {
    // These are a handler that start-up did not see, and a URL that the router does not know.
    if (route ? !route.route : source?.statusCode === 404) return;
    const operation = this.operations.find(request, route?.route);
    if (!operation) return;
    const { statusCode } = rawResponse(response);
    this.problems.collect(`${operation.method} ${operation.path}`, statusCode, () =>
      this.check({
        responses: operation.responses,
        statusCode,
        contentType: contentTypeOf(response),
        text: request.method === 'HEAD' ? undefined : read(),
        source,
        hasReachedRoute: route !== undefined,
      }),
    );
  }

  /** A fault of the watcher becomes a problem, and never reaches the response. */
  private contain<Result>(work: () => Result): Result | undefined {
    let result: Result | undefined;
    this.problems.collect('An unknown route', 0, () => {
      result = work();
      return [];
    });
    return result;
  }
}

/** The Node adapter gives JSON's type straight to `writeHead`, so it cannot be read. */
function contentTypeOf(response: HttpResponse): string {
  return String(response.getHeader('content-type') ?? JSON_MEDIA_TYPE);
}
