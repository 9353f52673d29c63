import type { ApplicationConfig } from '@nestjs/core';
import type { AppSettings } from '../batch/settings.js';
import type { Components } from './components.js';
import type { EnvelopeSchemas } from './envelope-schemas.js';
import type { WireModels } from './models/wire-models.js';
import type { OptionalKeyReader } from './optional-keys.js';
import type { Scanner } from './scanner.js';

/** What the parts of one rewrite share. */
export interface RewriteContext {
  readonly settings: AppSettings;
  readonly config: ApplicationConfig;
  readonly hasDefaultResponse: boolean;
  readonly components: Components;
  readonly envelopes: EnvelopeSchemas;
  readonly models: WireModels;
  readonly optionalKeys: OptionalKeyReader;
  readonly scanner: Scanner;
}
