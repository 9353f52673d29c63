import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';

// Nest 10 stores this for an exclusion that names no method.
const ANY_METHOD = -1;

/**
 * Whether `setGlobalPrefix` excludes a route. test/batch/routes/routes.spec.ts compares the result
 * with Nest's.
 */
export function isOutsidePrefix(
  path: readonly string[],
  method: RequestMethod,
  config: ApplicationConfig,
): boolean {
  const methods: number[] = [method, RequestMethod.ALL, ANY_METHOD];
  return (config.getGlobalPrefixOptions().exclude ?? []).some(
    ({ requestMethod, pathRegex }) =>
      methods.includes(requestMethod) && pathRegex.test(`/${path.join('/')}`),
  );
}
