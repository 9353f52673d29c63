import { type ExecutionContext, SetMetadata } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Settings } from '../settings.js';

const RESULT_WRITER = 'nestjs-jsend:result-writer';

/** One request to a route whose controller has a result writer. */
export interface RouteRun {
  readonly results: Observable<unknown>;
  readonly settings: Settings;
  /** The classes and instances of the route's interceptors, outermost first. */
  readonly interceptors: readonly unknown[];
  /** Wraps a result as on any other route. */
  wrap(result: unknown): unknown;
}

export type ResultWriter = (context: ExecutionContext, run: RouteRun) => Observable<unknown>;

/** Has `JsendInterceptor` hand a controller's results to `write`, which makes the body itself. */
export function WriteResultsWith(write: ResultWriter): ClassDecorator {
  return SetMetadata(RESULT_WRITER, write);
}

/** `undefined` for any other controller. */
export function resultWriterOf(controller: object): ResultWriter | undefined {
  return Reflect.getMetadata(RESULT_WRITER, controller) as ResultWriter | undefined;
}
