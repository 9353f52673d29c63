import { type ExecutionContext, SetMetadata } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Settings } from '../options/settings.js';
import { roleOf } from './role.js';

const PREPARED_ROUTE = 'nestjs-jsend:prepared-route';

/** How a route that makes its own envelope stands among the app's interceptors. */
export interface Preparation {
  readonly send: SendPrepared;
  /** Whether any of them runs around it. */
  readonly isObserved: boolean;
  /** False only under `global: false`, where global interceptors see the envelope. */
  readonly isOutermost: boolean;
}

export interface PreparedRun extends Omit<Preparation, 'send'> {
  readonly results: Observable<unknown>;
  readonly settings: Settings;
  /** Wraps a result as on any other route. */
  wrap(result: unknown): unknown;
}

type SendPrepared = (context: ExecutionContext, run: PreparedRun) => Observable<unknown>;

/** Marks a controller whose results go to `send`, in place of the usual wrapping. */
export function PreparedRoute(send: SendPrepared): ClassDecorator {
  return SetMetadata(PREPARED_ROUTE, send);
}

export function isPreparedRoute(controller: object): boolean {
  return Reflect.hasMetadata(PREPARED_ROUTE, controller);
}

export function preparationOf(
  controller: object,
  interceptors: readonly unknown[],
): Preparation | undefined {
  const send = Reflect.getMetadata(PREPARED_ROUTE, controller) as SendPrepared | undefined;
  const roles = interceptors.map(roleOf);
  return (
    send && { send, isObserved: roles.includes(undefined), isOutermost: roles[0] === 'envelope' }
  );
}
