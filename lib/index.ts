export { JsendModule } from './jsend.module.js';
export type { JsendBatchRouteOptions } from './batch/batch-options.js';
export type {
  JsendErrorContext,
  JsendMessageContext,
  JsendModuleAsyncOptions,
  JsendModuleOptions,
  JsendOptions,
  JsendOptionsFactory,
} from './module/jsend-options.js';
export type {
  JsendBatchOptions,
  JsendCallContext,
  JsendItemContext,
} from './batch/batch-options.js';
export type { JsendLegacyOptions } from './legacy/legacy-options.js';
export type { JsendWarningName } from './module/warning-names.js';

export { JsendExceptionFilter } from './core/jsend-exception.filter.js';
export { JsendInterceptor } from './core/jsend.interceptor.js';
export { SkipJsend } from './core/routes/exclusions.js';

export { defineResponses, type JsendCatalogue } from './core/replies/catalogue.js';
export { Jsend } from './core/replies/jsend.js';
export type {
  JsendEntry,
  JsendErrorOptions,
  JsendFailOptions,
  JsendSuccessOptions,
} from './core/replies/reply-options.js';
export type { JsendReply } from './core/replies/reply.js';
export { Respond } from './core/replies/respond.decorator.js';
export type { BatchCall, BatchItem, BatchMode, BatchRequest } from './batch/wire.js';
export type {
  JsendCode,
  JsendEnvelope,
  JsendError,
  JsendFail,
  JsendStatus,
  JsendSuccess,
} from './core/wire.js';

export { Fail, type FailOptions } from './core/exceptions/fail.decorator.js';
export { JsendErrorException, JsendFailException } from './core/exceptions/jsend.exception.js';

export { JsendFieldException } from './validation/field.exception.js';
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
export { ActionContext, ActionSignal } from './batch/actions/action-parameter.decorator.js';
export { Action, type ActionOptions, ActionService } from './batch/actions/action.decorator.js';
export { BatchErrorCode } from './batch/batch-error-code.js';
export { getActionCall } from './batch/call/call.js';
export { oncePerBatch } from './batch/once-per-batch.js';
