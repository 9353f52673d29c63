// Nest's serializers, and where the class serializer keeps its options.
// Guarded by test/core/interceptors/serializers.spec.ts and test/swagger/models.spec.ts.
import * as common from '@nestjs/common';
import type { ClassSerializerInterceptorOptions as Options, Type } from '@nestjs/common';

/** `StandardSchemaSerializerInterceptor` is new in Nest 12, so it cannot be imported by name. */
export const NEST_SERIALIZERS = Object.entries(common)
  .filter(([name]) => /^(Class|StandardSchema)SerializerInterceptor$/.test(name))
  .map(([, serializer]) => serializer as Type);

/** Whether an enhancer, given as a class or as an instance, is or extends one of `classes`. */
export function isOneOf(classes: readonly Type[], enhancer: unknown): boolean {
  const example: unknown = typeof enhancer === 'function' ? enhancer.prototype : enhancer;
  return classes.some((type) => example === type.prototype || example instanceof type);
}

/** The class serializer's options for a handler, if that serializer is among `interceptors`. */
export function serializerOptionsOf(
  controller: object,
  handler: object,
  interceptors: readonly unknown[],
): Options | undefined {
  // Only the innermost serializer sees class instances.
  const serializer = interceptors.findLast((it) =>
    isOneOf([common.ClassSerializerInterceptor], it),
  );
  if (!serializer) return undefined;
  const declaredOn = (target: object): Options | undefined =>
    Reflect.getMetadata('class_serializer:options', target) as Options | undefined;
  const { defaultOptions } = serializer as { defaultOptions?: Options };
  return { ...defaultOptions, ...(declaredOn(handler) ?? declaredOn(controller)) };
}
