import type { FactoryProvider } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { RUNTIME, type Runtime } from '../core/runtime.js';
import type { Settings } from '../core/settings.js';
import type { JsendLegacyOptions } from './legacy-options.js';

interface SettingsWithLegacy extends Settings {
  readonly legacy: JsendLegacyOptions | undefined;
}

/** Loads the code for old clients only in an app that has the option. */
export const legacyProvider: FactoryProvider = {
  provide: Symbol('JsendLegacy'),
  inject: [RUNTIME, ModulesContainer, ApplicationConfig],
  useFactory: async (
    runtime: Runtime<SettingsWithLegacy>,
    modules: ModulesContainer,
    config: ApplicationConfig,
  ) => {
    const { legacy: options } = runtime.settings;
    if (!options) return null;
    const { LegacyHandler } = await import('./legacy-handler.js');
    const handler = new LegacyHandler(options, runtime, modules, config);
    runtime.optOuts.handler = handler;
    return handler;
  },
};
