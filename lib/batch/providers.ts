import type { Provider } from '@nestjs/common';
import { ActionDispatcher } from './action-dispatcher.js';
import { ActionRegistry } from './action-registry.js';
import { ActionLoader } from './actions/action-loader.js';
import { TransientInstances } from './actions/transient-instances.js';
import { BatchExecutor } from './batch-executor.js';
import { HttpEntry } from './request/sub-request/http-entry.js';
import { RunningBatches } from './running-batches.js';
import { BatchRouteMount } from './startup/batch-route-mount.js';

/** The module's providers for batches. Only `ActionDispatcher` is public. */
export const BATCH_PROVIDERS: readonly Provider[] = [
  BatchRouteMount,
  TransientInstances,
  HttpEntry,
  ActionLoader,
  ActionRegistry,
  RunningBatches,
  BatchExecutor,
  ActionDispatcher,
];
