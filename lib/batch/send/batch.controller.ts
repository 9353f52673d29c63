import {
  Controller,
  HttpCode,
  Post,
  Req,
  Res,
  type Type,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import type { BatchItem } from '../../envelope/wire.js';
import { JsendExceptionFilter } from '../../http/jsend-exception.filter.js';
import { JsendInterceptor } from '../../http/jsend.interceptor.js';
import { PreparedRoute } from '../../http/prepared-route.js';
import { type HttpRequest, type HttpResponse, isJsonType } from '../../nest/http-messages.js';
import type { JsendBatchRouteOptions } from '../../options/jsend-options.js';
import { BatchExecutor } from '../batch-executor.js';
import { batchRefusal } from '../parse/batch-body.js';
import { httpCaller } from '../schedule/caller.js';
import { sendBatch, sendingOf } from './send-batch.js';

/** A class for each app, since its path and decorators are stored on it. */
export function createBatchController(
  { path, decorators }: Required<JsendBatchRouteOptions>,
  hasGlobalEnhancers: boolean,
): Type {
  @PreparedRoute(sendBatch)
  @Controller(path)
  class BatchController {
    constructor(private readonly executor: BatchExecutor) {}

    // @Req() and not @Body(), which would send the whole batch through the app's pipes.
    @Post()
    @HttpCode(200)
    async dispatch(
      @Req() request: HttpRequest,
      @Res({ passthrough: true }) response: HttpResponse,
    ): Promise<BatchItem[] | undefined> {
      // A browser posts forms and plain text across origins without asking, but not JSON.
      if (!isJsonType(request.headers['content-type'])) {
        throw batchRefusal(415, 'A batch must be sent as application/json.');
      }
      const { answer, isObserved } = sendingOf(response);
      await this.executor.execute(request.body, httpCaller(request, response), answer);
      answer.end();
      return isObserved ? answer.list() : undefined;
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
