import type { ExceptionFilter, NestInterceptor, Type, ValidationError } from '@nestjs/common';

/** What `legacy.when` can read of any adapter's request. Annotate the parameter to read more. */
interface LegacyRequest {
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** Such as `GET`. */
  readonly method?: string;
  /** The path and the query. */
  readonly url?: string;
}

/** A class, an instance, or a list of them. */
type Enhancers<Enhancer> = Type<Enhancer> | Enhancer | readonly (Type<Enhancer> | Enhancer)[];

/** Serves old clients as before the app had the module. Routes that opt out are legacy too. */
export interface JsendLegacyOptions {
  /**
   * Whether a request is from an old client. It is synchronous, and is asked once for a request,
   * after the guards if they pass. If it throws, the request is legacy.
   */
  when?(request: LegacyRequest): boolean;
  /**
   * The request headers that `when` reads. They go into `Vary`, so that no cache mixes the shapes.
   */
  vary?: readonly string[];
  /** The app's former global interceptors, outermost first. They run only for legacy requests. */
  interceptor?: Enhancers<NestInterceptor>;
  /** The app's former global filters, in the order of `useGlobalFilters`. Default: Nest's own. */
  filter?: Enhancers<ExceptionFilter>;
  /** The option of the app's former `ValidationPipe`. Default: that pipe's own exception. */
  exceptionFactory?: (errors: ValidationError[]) => unknown;
}
