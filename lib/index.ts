export { JsendModule } from './jsend.module.js';
export type {
  JsendBatchRouteOptions,
  JsendErrorContext,
  JsendModuleAsyncOptions,
  JsendModuleOptions,
  JsendOptions,
  JsendOptionsFactory,
} from './options/jsend-options.js';
export type {
  JsendBatchOptions,
  JsendCallContext,
  JsendItemContext,
} from './options/batch-options.js';
export type { JsendWarningName } from './options/warning-names.js';

export { JsendExceptionFilter } from './http/jsend-exception.filter.js';
export { JsendInterceptor } from './http/jsend.interceptor.js';
export { SkipJsend } from './http/skip-jsend.decorator.js';

export { defineResponses, type JsendCatalogue } from './envelope/catalogue.js';
export { Jsend } from './envelope/jsend.js';
export type {
  JsendEntry,
  JsendErrorOptions,
  JsendFailOptions,
  JsendSuccessOptions,
} from './envelope/reply-options.js';
export type { JsendReply } from './envelope/reply.js';
export { Respond } from './envelope/respond.decorator.js';
export type {
  BatchCall,
  BatchItem,
  BatchMode,
  BatchRequest,
  JsendCode,
  JsendEnvelope,
  JsendError,
  JsendFail,
  JsendStatus,
  JsendSuccess,
} from './envelope/wire.js';

export { Fail, type FailOptions } from './exceptions/fail.decorator.js';
export { JsendErrorException, JsendFailException } from './exceptions/jsend.exception.js';

export type { FieldMap } from './validation/field-map.js';
export {
  type JsendValidationOptions,
  JsendValidationPipe,
} from './validation/jsend-validation.pipe.js';
export type { TypeDefinition, TypeDefinitions } from './validation/type-check/definition.js';
export type { TypeCheckError } from './validation/type-check/errors.js';
export type { Infer } from './validation/type-check/infer.js';
export { TypeCheck, type TypeCheckResult } from './validation/type-check/type-check.js';

export { ActionDispatcher, type DispatchOptions } from './batch/action-dispatcher.js';
export { ActionContext, ActionSignal } from './actions/action-parameter.decorator.js';
export { Action, type ActionOptions, ActionService } from './actions/action.decorator.js';
export { BatchErrorCode } from './envelope/batch-error-code.js';
export { getActionCall } from './call/call.js';
export { oncePerBatch } from './batch/once-per-batch.js';
