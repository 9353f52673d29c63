import { type ExecutionContext, SetMetadata } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Settings } from '../options/settings.js';

const BATCH_ROUTE = 'nestjs-jsend:batch-route';

/** What `JsendInterceptor` hands to the batch route's sender. */
export interface BatchRouteRun {
  readonly results: Observable<unknown>;
  readonly settings: Settings;
  /** Whether any of the app's interceptors runs around the route. */
  readonly isObserved: boolean;
  /** False only under `global: false`, where global interceptors see the envelope. */
  readonly isOutermost: boolean;
  /** Wraps a result as on any other route. */
  wrap(result: unknown): unknown;
}

export type BatchSender = (context: ExecutionContext, run: BatchRouteRun) => Observable<unknown>;

/** Marks the batch controller, whose results go to `send` in place of the usual wrapping. */
export function BatchRoute(send: BatchSender): ClassDecorator {
  return SetMetadata(BATCH_ROUTE, send);
}

/** `undefined` for any other controller. */
export function batchSenderOf(controller: object): BatchSender | undefined {
  return Reflect.getMetadata(BATCH_ROUTE, controller) as BatchSender | undefined;
}
