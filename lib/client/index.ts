export { type BatchCall, type BatchItem, type BatchMode } from '../batch/wire.js';
export {
  isJsend,
  type JsendCode,
  type JsendEnvelope,
  type JsendError,
  type JsendFail,
  type JsendSuccess,
} from '../core/wire.js';
export type { ActionsOf, JsendAction, JsendActions } from './actions.types.js';
export type { JsendBatch } from './batch.types.js';
export type {
  JsendCallOptions,
  JsendClientOptions,
  JsendRawRequestOptions,
  JsendRequestOptions,
  JsendResponse,
} from './client.types.js';
export { createJsendClient, type JsendClient } from './create-client.js';
export {
  type JsendClientError,
  JsendFailError,
  JsendServerError,
  JsendTransportError,
} from './errors.js';
export { fieldErrors } from './fails.js';
export type { JsendIsFail } from './fails.types.js';
export type { Jsonified } from './json.types.js';
export type { JsendRoute, JsendRouteRequest, JsendRouteWithBody } from './routes.types.js';
