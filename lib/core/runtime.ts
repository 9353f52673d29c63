import type { FactoryProvider } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, type ModuleRef, ModulesContainer } from '@nestjs/core';
import type { Observer } from './observer.js';
import { Responder } from './responder.js';
import { OptOuts } from './routes/opt-outs.js';
import { Routes } from './routes/routes.js';
import { SETTINGS, type Settings } from './settings.js';

/** What the parts of the module share in one app. Another part may know more of the settings. */
export interface Runtime<Known extends Settings = Settings> {
  readonly settings: Known;
  readonly responder: Responder;
  readonly routes: Routes;
  readonly optOuts: OptOuts;
  readonly adapterHost: HttpAdapterHost;
  /** Set by `watchContract`, before the app is initialised. */
  observer?: Observer;
}

// A registered symbol, so that the ESM and CommonJS builds find the same provider.
export const RUNTIME = Symbol.for('nestjs-jsend:runtime');

export const runtimeProvider: FactoryProvider<Runtime> = {
  provide: RUNTIME,
  inject: [SETTINGS, ModulesContainer, ApplicationConfig, HttpAdapterHost],
  useFactory: (
    settings: Settings,
    modules: ModulesContainer,
    config: ApplicationConfig,
    adapterHost: HttpAdapterHost,
  ) => {
    const routes = new Routes(modules, config, settings);
    const optOuts = new OptOuts(routes, adapterHost, settings.failStatus);
    return { settings, responder: new Responder(settings), routes, optOuts, adapterHost };
  },
};

/**
 * Finds the runtime on first use, because `ModuleRef.get` fails while providers are being built.
 */
export class RuntimeRef<Known extends Settings = Settings> {
  private runtime?: Runtime<Known>;

  constructor(
    private readonly container: Pick<ModuleRef, 'get'>,
    private readonly user: string,
  ) {
    if (typeof container?.get === 'function') return;
    throw new TypeError(
      `${user} needs a ModuleRef. Let Nest create it, or pass app.get(ModuleRef).`,
    );
  }

  get(): Runtime<Known> {
    try {
      this.runtime ??= this.container.get<Runtime<Known>>(RUNTIME, { strict: false });
      return this.runtime;
    } catch (cause) {
      const remedy = 'Import JsendModule.forRoot() in the root module.';
      throw new Error(`${this.user} needs JsendModule. ${remedy}`, { cause });
    }
  }
}
