import { Injectable, type OnModuleInit, type PipeTransform, ValidationPipe } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { checkerOf } from '../validation/jsend-validation.pipe.js';
import { spareCheckedValues } from '../validation/schema-once.js';
import { asChecked, parameterSchemaOf } from '../validation/static-schema.js';
import { keepRefusingUnknownKeys } from '../validation/unknown-keys.js';
import { inputsOf, isPipe, type RouteInput } from './route-inputs.js';
import { listRoutes } from './route-table.js';

/** Keeps `JsendValidationPipe` from changing what the app's other pipes do with an input. */
@Injectable()
export class PipeChains implements OnModuleInit {
  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
  ) {}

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
    // By themselves too, for resolvers and message handlers.
    keepRefusingUnknownKeys(globalPipes);
    for (const { ownPipes } of this.inputs())
      keepRefusingUnknownKeys([...globalPipes, ...ownPipes]);
  }

  private inputs(): RouteInput[] {
    return listRoutes(this.modules, this.config).flatMap(inputsOf);
  }
}
