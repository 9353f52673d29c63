import {
  Inject,
  Injectable,
  type OnModuleInit,
  type PipeTransform,
  ValidationPipe,
} from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { installGlobally } from '../core/global-enhancers.js';
import { listRoutes } from '../core/routes/route-table.js';
import { SETTINGS } from '../core/settings.js';
import { checkerOf, JsendValidationPipe } from './jsend-validation.pipe.js';
import { inputsOf, isPipe, type RouteInput } from './route-inputs.js';
import { spareCheckedValues } from './schema-once.js';
import type { SettingsWithValidation } from './settings.js';
import { asChecked, parameterSchemaOf } from './static-schema.js';
import { keepRefusingUnknownKeys } from './unknown-keys.js';

/**
 * Installs the global `JsendValidationPipe`, and keeps it from changing how the app's other pipes
 * treat an input.
 */
@Injectable()
export class PipeChains implements OnModuleInit {
  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    @Inject(SETTINGS) { validation, failStatus }: SettingsWithValidation,
  ) {
    if (!validation) return;
    const pipe = new JsendValidationPipe(validation);
    // The exception needs the status code itself where our filter does not run.
    checkerOf(pipe)?.useStatusByDefault(failStatus);
    installGlobally(config, 'pipe', config.getGlobalPipes(), pipe);
  }

  /**
   * Keeps other pipes from running a schema that ours runs. Call after `useGlobalPipes` and
   * before Nest builds its routes.
   */
  runSchemasOnce(): void {
    const pipes = this.config.getGlobalPipes();
    const inputs = this.inputs().filter(({ metadata }) => parameterSchemaOf(metadata));
    for (const { ownPipes } of inputs) {
      if ([...pipes, ...ownPipes].some(checkerOf)) ownPipes.forEach(spareCheckedValues);
    }
    const checker = pipes.map(checkerOf).find(Boolean);
    if (!checker || inputs.length === 0) return;
    pipes.forEach((pipe, index) => {
      if (!pipe || checkerOf(pipe) || pipe instanceof ValidationPipe) return;
      pipes[index] = {
        transform: (value: unknown, metadata): unknown =>
          pipe.transform(value, checker.appliesSchema(metadata) ? asChecked(metadata) : metadata),
      } satisfies PipeTransform;
    });
  }

  onModuleInit(): void {
    const globalPipes = this.config.getGlobalPipes().filter(isPipe);
    // Resolvers and message handlers are not routes, but also run the global pipes.
    keepRefusingUnknownKeys(globalPipes);
    for (const { ownPipes } of this.inputs())
      keepRefusingUnknownKeys([...globalPipes, ...ownPipes]);
  }

  private inputs(): RouteInput[] {
    return listRoutes(this.modules, this.config).flatMap(inputsOf);
  }
}
