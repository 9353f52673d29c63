// Readers for the metadata of Nest's decorators. Nest has no public readers, so its keys are kept
// in this file, and test/core/nest-metadata.spec.ts fails when a key changes.
import type { ExecutionContext, RequestMethod, Scope, Type } from '@nestjs/common';

export type Handler = (...args: never[]) => unknown;
export type EnhancerKind = 'guards' | 'pipes' | 'interceptors';
export type Version = string | symbol;

export interface ParameterMetadata<Pipe = unknown> {
  readonly index: number;
  /** The decorator's name, such as `Req`, or `custom` if `createParamDecorator` made it. */
  readonly decorator: string;
  readonly data: unknown;
  readonly pipes: readonly Pipe[];
  readonly schema?: unknown;
  readonly factory?: (data: unknown, context: ExecutionContext) => unknown;
}

export const ENHANCER_KINDS: readonly EnhancerKind[] = ['guards', 'pipes', 'interceptors'];

// In the order of Nest's RouteParamtypes.
const PARAMETER_DECORATORS =
  'Req Res Next Body Query Param Headers Session UploadedFile UploadedFiles HostParam Ip RawBody Ack Cookies SignedCookies'.split(
    ' ',
  );

function read<Value>(key: string, target: object, name?: string): Value | undefined {
  return Reflect.getMetadata(key, target, name as string) as Value | undefined;
}

/** The class as it was written. A class decorator may have put a Proxy in its place. */
export function declaredClassOf(host: Type): Type {
  const declared = (host.prototype as object | undefined)?.constructor as Type | undefined;
  return declared && declared.prototype === host.prototype ? declared : host;
}

export function pathsOf(controllerOrHandler: object): string[] {
  return [read<string | string[]>('path', controllerOrHandler) ?? []].flat();
}

export function modulePathOf(module: Type, applicationId: string): string {
  return read(`__module_path__${applicationId}`, module) ?? read('__module_path__', module) ?? '';
}

export function versionOf(controllerOrHandler: object): Version | Version[] | undefined {
  return read('__version__', controllerOrHandler);
}

export function requestMethodOf(handler: Handler): RequestMethod | undefined {
  return read('method', handler);
}

export function httpCodeOf(handler: Handler): number | undefined {
  return read('__httpCode__', handler);
}

/** The headers given to `@Header`. A value may be a function that computes the header. */
export function declaredHeadersOf(handler: Handler): { name: string; value: unknown }[] {
  return read('__headers__', handler) ?? [];
}

/** The content type given to `@Header`, unless it is computed for each request. */
export function declaredContentTypeOf(handler: Handler): string | undefined {
  const value = declaredHeadersOf(handler).findLast(
    ({ name }) => name.toLowerCase() === 'content-type',
  )?.value;
  return typeof value === 'string' ? value : undefined;
}

/** Whether the handler has `@Sse`, `@Render` or `@Redirect`. */
export function hasOwnResponseKind(handler: Handler): boolean {
  return ['__sse__', '__renderTemplate__', '__redirect__'].some((key) => read(key, handler));
}

/** Whether the method takes `@Res()` or `@Next()` without passthrough. */
export function writesOwnResponse(host: Type, methodName: string): boolean {
  if (read('__responsePassthrough__', declaredClassOf(host), methodName)) return false;
  return parametersOf(host, methodName).some(
    ({ decorator }) => decorator === 'Res' || decorator === 'Next',
  );
}

export function parametersOf(host: Type, methodName: string): ParameterMetadata[] {
  const stored = read<Record<string, ParameterMetadata>>(
    '__routeArguments__',
    declaredClassOf(host),
    methodName,
  );
  return Object.entries(stored ?? {}).map(([key, parameter]) => ({
    ...parameter,
    decorator: parameter.factory ? 'custom' : (PARAMETER_DECORATORS[parseInt(key)] ?? 'unknown'),
  }));
}

/** The arguments of `@UseGuards` and the like: first the class's, then the method's. */
export function enhancersOf(kind: EnhancerKind, host: Type, handler: Handler): unknown[] {
  return [host, handler].flatMap((target) => read<unknown[]>(`__${kind}__`, target) ?? []);
}

/** The arguments of `@UseFilters`: first the class's, then the method's. */
export function filtersOf(host: Type, handler: Handler): unknown[] {
  return [host, handler].flatMap((target) => read<unknown[]>('__exceptionFilters__', target) ?? []);
}

/** The types given to a filter's `@Catch`. An empty list means every exception. */
export function caughtTypesOf(filter: Type): unknown[] {
  return read('__filterCatchExceptions__', filter) ?? [];
}

/** Every guard, pipe and interceptor that a class or any of its methods names. */
export function allEnhancersOf(host: Type): unknown[] {
  const holders: object[] = [host, declaredClassOf(host)];
  for (let it = host.prototype as object | null; it; it = Reflect.getPrototypeOf(it)) {
    const members = Object.values(Object.getOwnPropertyDescriptors(it));
    holders.push(
      ...members.flatMap(({ value }) => (typeof value === 'function' ? [value as Handler] : [])),
    );
  }
  return ENHANCER_KINDS.flatMap((kind) =>
    holders.flatMap((holder) => read<unknown[]>(`__${kind}__`, holder) ?? []),
  );
}

export function isEnhancerList(key: unknown): boolean {
  return ENHANCER_KINDS.some((kind) => key === `__${kind}__`);
}

export function setGuards(host: Type, guards: readonly unknown[]): void {
  Reflect.defineMetadata('__guards__', guards, host);
}

export function scopeOf(type: Type): Scope | undefined {
  return read<{ scope?: Scope }>('scope:options', type)?.scope;
}

/** The tokens that are injected into a class's constructor or properties. */
export function dependenciesOf(type: Type): unknown[] {
  const named = read<{ param: unknown }[]>('self:paramtypes', type) ?? [];
  const properties = read<{ type: unknown }[]>('self:properties_metadata', type) ?? [];
  return [
    ...(read<unknown[]>('design:paramtypes', type) ?? []),
    ...named.map(({ param }) => param),
    ...properties.map((property) => property.type),
  ];
}

/** Names what the router or Fastify checks for a route before Nest's guards run, if anything. */
export function routerRestrictionOf(controller: Type, handler: Handler): string | undefined {
  if (read('host', controller)) return 'a host';
  const ofFastify = { constraints: 'Constraints', schema: 'Schema', config: 'Config' };
  const found = Object.entries(ofFastify).find(([key]) =>
    read(`__fastify_route_${key}__`, handler),
  );
  return found && `@Route${found[1]}()`;
}

export function parameterTypesOf(host: Type, methodName: string): (Type | undefined)[] | undefined {
  return read('design:paramtypes', host.prototype as object, methodName);
}

export function returnTypeOf(host: Type, methodName: string): Type | undefined {
  return read('design:returntype', host.prototype as object, methodName);
}
