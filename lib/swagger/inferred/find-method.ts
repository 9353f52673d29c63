import type { Type } from '@nestjs/common';
import { pathsOf, versionOf } from '../../core/nest/metadata.js';
import { segmentsOf } from '../../core/routes/path-pattern.js';
import type { InferredClass, InferredMethod, Metadata } from './metadata.types.js';

/**
 * What the metadata says of a method. If several classes fit, it is the union of them all, so that
 * it is true of the right one.
 */
export function findMethod(
  { classes }: Metadata,
  type: Type,
  methodName: string,
): InferredMethod | undefined {
  let found = classes.filter(({ name }) => name === type.name);
  for (const fits of [hasPaths, hasVersions, hasMethods]) {
    const fitting = found.filter((candidate) => fits(candidate, type));
    if (fitting.length > 0) found = fitting;
  }
  const methods = found
    .filter((it) => Object.hasOwn(it.methods, methodName))
    .map((it) => it.methods[methodName] as InferredMethod);
  if (methods.length < 2) return methods[0];
  return {
    results: methods.flatMap(({ results = [] }) => results),
    failures: methods.flatMap(({ failures }) => failures),
    ...(methods.some((it) => it.hasGaps) && { hasGaps: true }),
    ...(methods.some((it) => it.changesResult) && { changesResult: true }),
  };
}

function hasPaths({ paths }: InferredClass, type: Type): boolean {
  const text = (list: readonly string[]): string =>
    String(list.map((path) => segmentsOf(path).join('/')).sort());
  return !paths || text(paths) === text(pathsOf(type));
}

function hasVersions({ versions }: InferredClass, type: Type): boolean {
  const own = [versionOf(type) ?? []].flat().filter((version) => typeof version === 'string');
  return !versions || String(versions.toSorted()) === String(own.sort());
}

function hasMethods({ methods }: InferredClass, type: Type): boolean {
  return Object.keys(methods).every((name) => name in type.prototype);
}
