import type { Provider } from '@nestjs/common';
import { SETTINGS } from '../core/settings.js';
import {
  aFunction,
  anything,
  checkOptions,
  type OptionRules,
  rule,
} from '../core/support/option-rules.js';
import type { JsendModuleAsyncOptions, JsendOptionsFactory } from './jsend-options.js';
import { assertNoMountOptions, toSettings } from './settings.js';

const OWNER = 'JsendModule.forRootAsync';
const aList = rule('a list', Array.isArray);

const RULES: OptionRules<JsendModuleAsyncOptions> = {
  imports: aList,
  inject: aList,
  useFactory: aFunction,
  useClass: aFunction,
  useExisting: aFunction,
  global: anything,
  batchRoute: anything,
};

export function settingsProviders(options: JsendModuleAsyncOptions): Provider[] {
  checkOptions(OWNER, options, RULES);
  const { useFactory, useClass, useExisting, inject } = options;
  if ([useFactory, useClass, useExisting].filter(Boolean).length !== 1) {
    throw new TypeError(`${OWNER}: give exactly one of useFactory, useClass and useExisting.`);
  }
  const factoryClass = useClass ?? useExisting;
  const create = useFactory ?? ((factory: JsendOptionsFactory) => factory.createJsendOptions());
  const settings: Provider = {
    provide: SETTINGS,
    inject: factoryClass ? [factoryClass] : inject,
    useFactory: async (...dependencies: [never]) => {
      const given = await create(...dependencies);
      assertNoMountOptions(given);
      return toSettings(given);
    },
  };
  return useClass ? [useClass, settings] : [settings];
}
