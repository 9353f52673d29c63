import type { ApplicationConfig, ModuleRef } from '@nestjs/core';
import type { CallStore } from '../neighbours/call-store.js';
import type { HttpEntry } from '../request/sub-request/http-entry.js';
import type { AppRuntime } from '../settings.js';

/** The dependencies that every action's steps are built with. */
export interface AppServices {
  readonly runtime: AppRuntime;
  readonly config: ApplicationConfig;
  readonly moduleRef: ModuleRef;
  readonly entry: HttpEntry;
  readonly stores: readonly CallStore[];
}
