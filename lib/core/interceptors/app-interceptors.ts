import type { ExecutionContext, NestInterceptor, Type } from '@nestjs/common';
import { lastValueFrom, of } from 'rxjs';
import { logWarning } from '../log.js';
import { hasZodResponse, isCacheInterceptor } from '../neighbours/known-interceptors.js';
import { isIdempotencyInterceptor } from '../neighbours/node-idempotency.js';
import { isOneOf, NEST_SERIALIZERS } from '../nest/serializers.js';
import type { MaybePromise } from '../support/maybe-promise.js';
import { isObject } from '../support/values.js';

/** A registered interceptor. If it is request-scoped, each request has its own instance. */
export interface InterceptorRef {
  readonly classOrInstance: unknown;
  instanceFor(context: ExecutionContext): MaybePromise<NestInterceptor>;
}

/** The app's interceptors around one handler, and how much of a reply they may see. */
export class AppInterceptors {
  /**
   * True where a serializer runs. A serializer with a target type or schema would apply it to the
   * whole reply, and leave the reply's data unfiltered.
   */
  readonly hasSerializer: boolean;
  /** Whether every serializer leaves a string unchanged. */
  readonly passesText: boolean;
  /**
   * Whether an interceptor may nest a reply in a value of its own. If none can, a stored result
   * need not be searched for nested replies.
   */
  readonly mayNest: boolean;
  /** Whether an interceptor stores exceptions, to throw them again for a repeated request. */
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
    this.hasSerializer = hasSchema || this.serializers.length > 0;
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
   * Runs a failure's data through the serializers only, since a cache would store that data as a
   * result. Data with no class instance is skipped, because the route's target type would erase it.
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
