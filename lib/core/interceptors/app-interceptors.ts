import type { ExecutionContext, NestInterceptor, Type } from '@nestjs/common';
import { lastValueFrom, of } from 'rxjs';
import { logWarning } from '../log.js';
import { hasZodResponse, isCacheInterceptor } from '../neighbours/known-interceptors.js';
import { isIdempotencyInterceptor } from '../neighbours/node-idempotency.js';
import { isOneOf, NEST_SERIALIZERS } from '../nest/serializers.js';
import type { MaybePromise } from '../support/maybe-promise.js';
import { isObject } from '../support/values.js';

/** An interceptor as it was registered. A request-scoped one has an instance for each request. */
export interface InterceptorRef {
  readonly classOrInstance: unknown;
  instanceFor(context: ExecutionContext): MaybePromise<NestInterceptor>;
}

/** The app's interceptors around one route or action, and what they may be shown of a reply. */
export class AppInterceptors {
  /** A serializer with a target type or schema would shape a reply, and leave its data unfiltered. */
  readonly seesDataOnly: boolean;
  /** Whether a string gets past every serializer. */
  readonly passesText: boolean;
  /** False if each is known to put nothing around a value, so that a replay need not be searched. */
  readonly mayNest: boolean;
  /** Whether one of them stores an exception, to throw it for a repeated request. */
  readonly replaysExceptions: boolean;
  private readonly serializers: readonly InterceptorRef[];
  private readonly warnings = new Set<string>();

  constructor(
    interceptors: readonly InterceptorRef[],
    private readonly place: { readonly host: Type; readonly handler: { readonly name: string } },
    moreSerializers: readonly Type[],
  ) {
    const hasSchema = hasZodResponse(place.host, place.handler);
    const classes = [...NEST_SERIALIZERS, ...moreSerializers];
    this.serializers = interceptors.filter((ref) => isOneOf(classes, ref.classOrInstance));
    this.seesDataOnly = hasSchema || this.serializers.length > 0;
    this.passesText =
      !hasSchema && this.serializers.every((it) => isOneOf(NEST_SERIALIZERS, it.classOrInstance));
    const examples = interceptors.map(prototypeOrInstanceOf);
    this.mayNest = !examples.every(
      (it) =>
        isOneOf(NEST_SERIALIZERS, it) || isCacheInterceptor(it) || isIdempotencyInterceptor(it),
    );
    this.replaysExceptions = examples.some(isIdempotencyInterceptor);
  }

  /**
   * A failure's data as the serializers leave it. They alone are run, since a cache would keep that
   * data as a result. Plain details are not shown to them: the route's target type would erase them.
   */
  async serializeDetails(data: unknown, context: ExecutionContext): Promise<unknown> {
    if (!holdsInstance(data, new Set())) return data;
    try {
      let shaped = data;
      for (const ref of [...this.serializers].reverse()) {
        const input = of(shaped);
        const serializer = await ref.instanceFor(context);
        shaped = await lastValueFrom(await serializer.intercept(context, { handle: () => input }));
      }
      return shaped;
    } catch (error) {
      this.warn("a serializer refused a failure's data, so it is sent without", error);
      return undefined;
    }
  }

  warn(text: string, ...causes: unknown[]): void {
    logWarning(`${this.place.host.name}.${this.place.handler.name}: ${text}.`, ...causes);
  }

  warnOnce(text: string): void {
    if (!this.warnings.has(text)) this.warn(text);
    this.warnings.add(text);
  }
}

function prototypeOrInstanceOf({ classOrInstance: it }: InterceptorRef): object {
  return Object(typeof it === 'function' ? it.prototype : it) as object;
}

function holdsInstance(value: unknown, seen: Set<unknown>): boolean {
  if (!isObject(value) || value instanceof Date || seen.has(value)) return false;
  seen.add(value);
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || !prototype || !Object.getPrototypeOf(prototype);
  return !isPlain || Object.values(value).some((child) => holdsInstance(child, seen));
}
