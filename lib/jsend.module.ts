import {
  type DynamicModule,
  Module,
  type NestModule,
  Optional,
  type Provider,
} from '@nestjs/common';
import { ActionDispatcher } from './batch/action-dispatcher.js';
import { ActionLoader } from './actions/action-loader.js';
import { ActionRegistry } from './batch/action-registry.js';
import { TransientInstances } from './actions/transient-instances.js';
import { BatchExecutor } from './batch/batch-executor.js';
import { BatchRouteMount } from './batch/batch-route-mount.js';
import { HttpEntry } from './isolation/in-process/http-entry.js';
import { RunningBatches } from './batch/running-batches.js';
import { createBatchController } from './batch/batch.controller.js';
import { GlobalEnhancers } from './http/global-enhancers.js';
import { JsendExceptionFilter } from './http/jsend-exception.filter.js';
import { JsendInterceptor } from './http/jsend.interceptor.js';
import { runtimeProvider } from './http/runtime.js';
import { PipeChains } from './http/pipe-chains.js';
import { standInModule } from './nest/unscanned-enhancers.js';
import type {
  JsendModuleAsyncOptions,
  JsendModuleOptions,
  JsendMountOptions,
} from './options/jsend-options.js';
import { MOUNT, toMount } from './options/mount.js';
import { checkJsendOptions, SETTINGS, toSettings } from './options/settings.js';
import { settingsProviders } from './options/settings.providers.js';
import { SetUp } from './startup/set-up.js';
import { StartupChecks } from './startup/startup-checks.js';
import { anObject, checkValue } from './support/option-rules.js';

const GIVEN_OPTIONS = Symbol('JsendOptions');
let defaultSetUp: DynamicModule | undefined;

/** Makes an app answer in JSend. Import `JsendModule.forRoot()` once, in the root module. */
@Module({})
export class JsendModule implements NestModule {
  private readonly setUp: SetUp;

  /** @internal */
  constructor(@Optional() setUp: SetUp) {
    // In a test, `useMocker` fills the gap with a mock.
    if (!(setUp instanceof SetUp)) {
      throw new Error(
        'JsendModule is imported without forRoot(). Write imports: [JsendModule.forRoot()] in the root module. It is global, so no other module imports it.',
      );
    }
    this.setUp = setUp;
  }

  /** Sets up the interceptor, the filter and the batch route. A wrong option throws. */
  static forRoot(options?: JsendModuleOptions): DynamicModule {
    // Nest counts one object as one module, so several modules may import the default set-up.
    if (options === undefined) {
      defaultSetUp ??= JsendModule.forRoot({});
      return defaultSetUp;
    }
    checkValue('JsendModule', 'options', options, anObject);
    const { global, batchRoute, ...rest } = options;
    checkJsendOptions(rest);
    return define({ global, batchRoute }, [
      // As a value, because Nest 10 tells dynamic modules apart by what it can serialise of them.
      { provide: GIVEN_OPTIONS, useValue: rest },
      { provide: SETTINGS, inject: [GIVEN_OPTIONS], useFactory: toSettings },
    ]);
  }

  /** The same, with options that come from other providers. */
  static forRootAsync(options: JsendModuleAsyncOptions): DynamicModule {
    return define(options, settingsProviders(options), options.imports);
  }

  /** Called by Nest, between `app.useGlobalInterceptors()` and the building of routes. */
  configure(): void {
    this.setUp.beforeRoutes();
  }
}

function define(
  options: JsendMountOptions,
  settings: Provider[],
  imports: DynamicModule['imports'] = [],
): DynamicModule {
  const mount = toMount(options);
  const exported = [JsendInterceptor, JsendExceptionFilter, ActionDispatcher];
  return {
    module: JsendModule,
    global: true,
    imports: [...imports, standInModule],
    controllers: mount.batchRoute ? [createBatchController(mount.batchRoute, mount.global)] : [],
    providers: [
      ...settings,
      { provide: MOUNT, useValue: mount },
      runtimeProvider,
      SetUp,
      StartupChecks,
      GlobalEnhancers,
      PipeChains,
      BatchRouteMount,
      TransientInstances,
      HttpEntry,
      ActionLoader,
      ActionRegistry,
      RunningBatches,
      BatchExecutor,
      ...exported,
    ],
    exports: exported,
  };
}
