import type { ApplicationConfig } from '@nestjs/core';
import type { Settings } from '../options/settings.js';
import type { Components } from './components.js';
import type { EnvelopeSchemas } from './envelope-schemas.js';
import type { Scanner } from './scanner.js';
import type { WireModels } from './models/wire-models.js';

/** What the parts of one rewrite share. */
export interface Context {
  readonly settings: Settings;
  readonly config: ApplicationConfig;
  readonly hasDefaultResponse: boolean;
  readonly components: Components;
  readonly envelopes: EnvelopeSchemas;
  readonly models: WireModels;
  readonly scanner: Scanner;
}
