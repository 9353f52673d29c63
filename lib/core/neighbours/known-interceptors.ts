// @nestjs/cache-manager 12 and nestjs-zod 5: how to recognise the cache interceptor and the
// response decorators. Guarded by test/core/interceptors/nested-replies.spec.ts and
// test/suites/neighbours/zod.spec.ts.

/** Whether this is `CacheInterceptor`, or a subclass that leaves `intercept` as it is. */
export function isCacheInterceptor(prototypeOrInstance: object | null): boolean {
  if (!prototypeOrInstance) return false;
  const has = (method: string): boolean => Object.hasOwn(prototypeOrInstance, method);
  if (has('intercept')) return has('isRequestCacheable') && has('setHeadersWhenHttp');
  return isCacheInterceptor(Object.getPrototypeOf(prototypeOrInstance) as object | null);
}

/** Whether `@ZodSerializerDto` or `@ZodResponse` sets a schema for the handler's result. */
export function hasZodResponse(host: object, handler: object): boolean {
  return [handler, host].some((it) => Reflect.getMetadata('ZOD_SERIALIZER_DTO_OPTIONS', it));
}
