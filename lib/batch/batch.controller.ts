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
import { JsendErrorException } from '../core/exceptions/jsend.exception.js';
import {
  type HttpRequest,
  type HttpResponse,
  isJsonType,
  rawResponse,
} from '../core/http/messages.js';
import { JsendExceptionFilter } from '../core/jsend-exception.filter.js';
import { JsendInterceptor } from '../core/jsend.interceptor.js';
import { WriteResultsWith } from '../core/routes/result-writer.js';
import { SETTINGS } from '../core/settings.js';
import { batchRefusal } from './batch-body.js';
import { BatchExecutor } from './batch-executor.js';
import type { JsendBatchRouteOptions } from './batch-options.js';
import { httpCaller } from './caller.js';
import { pendingBatchOf, writeBatch } from './response/write-batch.js';
import { RunningBatches } from './running-batches.js';
import type { AppSettings } from './settings.js';
import type { BatchItem } from './wire.js';

/** Creates a class for each app, since Nest stores the path and the decorators on the class. */
export function createBatchController(
  { path, decorators }: Required<JsendBatchRouteOptions>,
  hasGlobalEnhancers: boolean,
): Type {
  @WriteResultsWith(writeBatch)
  @Controller(path)
  class BatchController {
    constructor(
      private readonly executor: BatchExecutor,
      private readonly running: RunningBatches,
      @Inject(SETTINGS) private readonly settings: AppSettings,
    ) {}

    // `@Body()` would send the whole batch through the app's pipes, so this uses `@Req()`.
    @Post()
    @HttpCode(200)
    async dispatch(
      @Req() request: HttpRequest,
      @Res({ passthrough: true }) response: HttpResponse,
    ): Promise<BatchItem[] | undefined> {
      // Prevents CSRF: browsers post forms and plain text across origins without a preflight.
      if (!isJsonType(request.headers['content-type'])) {
        throw batchRefusal(415, 'A batch must be sent as application/json.');
      }
      if (this.running.isDraining) {
        throw new JsendErrorException('The server is shutting down.', { statusCode: 503 });
      }
      const pending = pendingBatchOf(response);
      const { writer, isObserved } = pending;
      if (isObserved) pending.onOver ??= this.running.add(() => !writer.isFull);
      const raw = rawResponse(response);
      const isAnswered = (): boolean =>
        raw.writableEnded || (!writer.hasBegun && (pending.isOver || raw.headersSent));
      const resendsServiceCalls = this.settings.batch.middleware === 'call';
      const caller = httpCaller(request, response, resendsServiceCalls, isAnswered);
      await this.executor.execute(request.body, caller, writer);
      writer.end();
      return isObserved ? writer.list() : undefined;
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
