import * as common from '@nestjs/common';
import type { Type } from '@nestjs/common';

/** Nest's own serializers. The second came with Nest 12, so it cannot be imported by name. */
export const NEST_SERIALIZERS = Object.entries(common)
  .filter(([name]) => /^(Class|StandardSchema)SerializerInterceptor$/.test(name))
  .map(([, serializer]) => serializer as Type);

/** Whether nestjs-zod's `@ZodSerializerDto` or `@ZodResponse` gives a handler's result a schema. */
export function hasZodResponse(host: object, handler: object): boolean {
  return [handler, host].some((it) => Reflect.getMetadata('ZOD_SERIALIZER_DTO_OPTIONS', it));
}
