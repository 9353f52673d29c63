import type { FactoryProvider } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, type ModuleRef, ModulesContainer } from '@nestjs/core';
import { Responder } from '../response/responder.js';
import { SETTINGS, type Settings } from '../options/settings.js';
import { Routes } from './routes.js';

/** What one app's interceptor, filter, dispatcher and OpenAPI rewrite share. */
export interface Runtime {
  readonly settings: Settings;
  readonly responder: Responder;
  readonly routes: Routes;
  readonly adapterHost: HttpAdapterHost;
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
  ) => ({
    settings,
    responder: new Responder(settings),
    routes: new Routes(modules, config, settings),
    adapterHost,
  }),
};

/** Finds the runtime on first use, since a `ModuleRef` cannot be asked while providers are built. */
export class RuntimeRef {
  private runtime?: Runtime;

  constructor(
    private readonly container: Pick<ModuleRef, 'get'>,
    private readonly user: string,
  ) {
    if (typeof container?.get === 'function') return;
    throw new TypeError(
      `${user} needs a ModuleRef. Let Nest create it, or pass app.get(ModuleRef).`,
    );
  }

  get(): Runtime {
    try {
      this.runtime ??= this.container.get<Runtime>(RUNTIME, { strict: false });
      return this.runtime;
    } catch (cause) {
      const remedy = 'Import JsendModule.forRoot() in the root module.';
      throw new Error(`${this.user} needs JsendModule. ${remedy}`, { cause });
    }
  }
}
