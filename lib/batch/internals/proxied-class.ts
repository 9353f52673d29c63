import type { Type } from '@nestjs/common';
import { declaredClassOf, isEnhancerList } from '../../core/nest/metadata.js';

/**
 * Merges the metadata of a class and of a Proxy that a decorator wrapped it in. Other decorators
 * may write to either one, and a guard must still find its roles.
 */
export function withAllMetadata(host: Type, classes: readonly Type[]): Type {
  const sides = [...new Set([...classes, declaredClassOf(host)])].filter(
    (type) => type.prototype === host.prototype,
  );
  if (sides.length === 1) return host;
  const merged = new Proxy(host, {});
  for (const side of sides) {
    for (const key of Reflect.getMetadataKeys(side)) {
      const values: unknown[] = [side, merged].map((it): unknown => Reflect.getMetadata(key, it));
      const isList = isEnhancerList(key) && values.every(Array.isArray);
      Reflect.defineMetadata(
        key,
        isList ? [...new Set(values.flat())] : (values[1] ?? values[0]),
        merged,
      );
    }
  }
  return merged;
}
