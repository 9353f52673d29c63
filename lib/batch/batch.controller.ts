import {
  Controller,
  HttpCode,
  Inject,
  Post,
  Req,
  Res,
  type Type,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import type { Answer } from '../answer/responder.js';
import { JsendExceptionFilter } from '../http/jsend-exception.filter.js';
import { JsendInterceptor } from '../http/jsend.interceptor.js';
import { PreparedRoute, setPreparedBody } from '../http/prepared-body.js';
import { renderForRoute } from '../http/route-recipient.js';
import { RUNTIME, type Runtime } from '../http/runtime.js';
import {
  forgetBody,
  type HttpRequest,
  type HttpResponse,
  isJsonType,
  rawResponse,
  setHeaders,
  setJsonType,
} from '../nest/http-messages.js';
import type { JsendBatchRouteOptions } from '../options/jsend-options.js';
import { batchRefusal } from './batch-body.js';
import { BatchExecutor } from './batch-executor.js';
import { httpCaller } from './run/caller.js';
import { clearRetryAfter } from './run/retry-after.js';

/** A class for each app, since its path and decorators are stored on it. */
export function createBatchController(
  { path, decorators }: Required<JsendBatchRouteOptions>,
  hasGlobalEnhancers: boolean,
): Type {
  @PreparedRoute
  @Controller(path)
  class BatchController {
    constructor(
      private readonly executor: BatchExecutor,
      @Inject(RUNTIME) private readonly runtime: Runtime,
    ) {}

    // @Req() and not @Body(), which would send the whole batch through the app's pipes.
    @Post()
    @HttpCode(200)
    async dispatch(
      @Req() request: HttpRequest,
      @Res({ passthrough: true }) response: HttpResponse,
    ): Promise<string> {
      // A browser posts forms and plain text across origins without asking, but not JSON.
      if (!isJsonType(request.headers['content-type'])) {
        throw batchRefusal(415, 'A batch must be sent as application/json.');
      }
      const answers = await this.executor.execute(request.body, httpCaller(request, response));
      if (!rawResponse(response).headersSent) setBatchHeaders(response, answers);
      const json = envelopeText(answers, this.runtime, request);
      setPreparedBody(response, json);
      return json;
    }
  }

  const ownEnhancers = hasGlobalEnhancers
    ? []
    : [UseInterceptors(JsendInterceptor), UseFilters(JsendExceptionFilter)];
  const { prototype } = BatchController;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, 'dispatch') as PropertyDescriptor;
  const decorated = Reflect.decorate(
    [...decorators, ...ownEnhancers],
    prototype,
    'dispatch',
    descriptor,
  );
  Object.defineProperty(prototype, 'dispatch', decorated);
  return BatchController;
}

/** Calls share the response's headers, but its status and its body's headers are the batch's. */
function setBatchHeaders(response: HttpResponse, answers: readonly Answer[]): void {
  for (const { reply } of answers) setHeaders(response, reply.headers);
  if (answers.some(({ statusCode }) => statusCode >= 400)) clearRetryAfter(response);
  forgetBody(response);
  setJsonType(response);
  response.statusCode = 200;
}

/** Each item was serialised when its call ended, so that only the frame around them is left. */
function envelopeText(answers: readonly Answer[], { settings }: Runtime, request: unknown): string {
  const frame = renderForRoute({ status: 'success' }, 200, settings, request);
  const otherKeys = JSON.stringify({ ...frame, status: undefined, data: undefined }).slice(1, -1);
  const items = answers.map(({ json }) => json).join(',');
  return `{"status":"success","data":[${items}]${otherKeys && `,${otherKeys}`}}`;
}
