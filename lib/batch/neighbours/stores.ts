import type { ModulesContainer } from '@nestjs/core';
import { providersOf } from '../../core/nest/container.js';
import type { CallStore } from './call-store.js';
import { HttpContextStore } from './express-http-context.js';
import { MikroOrmStore } from './mikro-orm/mikro-orm-store.js';
import { ClsStore } from './nestjs-cls/cls-store.js';

/** Finds the per-request stores of other packages. Call once, when all providers are built. */
export function findStores(modules: ModulesContainer): CallStore[] {
  const instances = providersOf(modules)
    .map(({ source }) => source())
    .flatMap((source) => ('instance' in source ? [source.instance] : []));
  return [
    ...ClsStore.find(instances),
    ...MikroOrmStore.find(instances),
    ...HttpContextStore.find(),
  ];
}
