import type { ApplicationConfig, ModuleRef } from '@nestjs/core';
import type { Runtime } from '../http/runtime.js';
import type { CallStore } from '../integrations/call-store.js';
import type { HttpEntry } from '../isolation/in-process/http-entry.js';

/** What the steps of every action are built with. */
export interface AppServices {
  readonly runtime: Runtime;
  readonly config: ApplicationConfig;
  readonly moduleRef: ModuleRef;
  readonly entry: HttpEntry;
  readonly stores: readonly CallStore[];
}
