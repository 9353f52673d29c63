import {
  type DynamicModule,
  Module,
  type NestModule,
  Optional,
  type Provider,
} from '@nestjs/common';
import { ActionDispatcher } from './batch/action-dispatcher.js';
import { createBatchController } from './batch/batch.controller.js';
import { placeholderModule } from './batch/internals/unscanned-enhancers.js';
import { BATCH_PROVIDERS } from './batch/providers.js';
import { GlobalEnhancers, MOUNT } from './core/global-enhancers.js';
import { JsendExceptionFilter } from './core/jsend-exception.filter.js';
import { JsendInterceptor } from './core/jsend.interceptor.js';
import { runtimeProvider } from './core/runtime.js';
import { SETTINGS } from './core/settings.js';
import { anObject, checkValue } from './core/support/option-rules.js';
import { legacyProvider } from './legacy/legacy.provider.js';
import type {
  JsendModuleAsyncOptions,
  JsendModuleOptions,
  JsendMountOptions,
} from './module/jsend-options.js';
import { SetUp } from './module/set-up.js';
import { type ModuleSettings, toMount, toSettings, withoutMount } from './module/settings.js';
import { settingsProviders } from './module/settings.providers.js';
import { StartupChecks } from './module/startup-checks.js';
import { PipeChains } from './validation/pipe-chains.js';

const GIVEN_OPTIONS = Symbol('JsendOptions');
let defaultSetUp: DynamicModule | undefined;

/** Makes an app answer in JSend. Import `JsendModule.forRoot()` once, in the root module. */
@Module({})
export class JsendModule implements NestModule {
  private readonly setUp: SetUp;

  /** @internal */
  constructor(@Optional() setUp: SetUp) {
    // In a test, `useMocker` would inject a mock for the missing provider.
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
    const settle = (given: JsendModuleOptions): ModuleSettings => toSettings(withoutMount(given));
    // A wrong option throws here, with a stack that leads to the app. `NODE_ENV` is read later.
    settle(options);
    return define(options, [
      // The options are a value, because Nest 10 tells dynamic modules apart by serialising them.
      { provide: GIVEN_OPTIONS, useValue: { options } },
      {
        provide: SETTINGS,
        inject: [GIVEN_OPTIONS],
        useFactory: (it: { options: JsendModuleOptions }) => settle(it.options),
      },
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
  return {
    module: JsendModule,
    global: true,
    imports: [...imports, placeholderModule],
    controllers: mount.batchRoute ? [createBatchController(mount.batchRoute, mount.global)] : [],
    providers: [
      ...settings,
      { provide: MOUNT, useValue: mount },
      runtimeProvider,
      SetUp,
      StartupChecks,
      GlobalEnhancers,
      PipeChains,
      legacyProvider,
      ...BATCH_PROVIDERS,
      JsendInterceptor,
      JsendExceptionFilter,
    ],
    exports: [JsendInterceptor, JsendExceptionFilter, ActionDispatcher],
  };
}
