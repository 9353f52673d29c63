import {
  type ArgumentMetadata,
  Injectable,
  type OnModuleInit,
  type PipeTransform,
  ValidationPipe,
} from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { isZodPipe } from '../integrations/nestjs-zod.js';
import { logWarning } from '../response/log.js';
import { isDtoCandidate } from '../validation/dto.js';
import { emptiedParts } from '../validation/emptied-parts.js';
import { checkerOf } from '../validation/jsend-validation.pipe.js';
import { loadPeers } from '../validation/peers.js';
import { spareCheckedValues } from '../validation/schema-once.js';
import { asChecked, parameterSchemaOf, staticSchemaOf } from '../validation/static-schema.js';
import { inputsOf, type RouteInput } from './route-inputs.js';
import { listRoutes } from './route-table.js';

/** Sees to it that `JsendValidationPipe` empties no route's input, or changes it twice, in silence. */
@Injectable()
export class UncheckedBodies implements OnModuleInit {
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

  async onModuleInit(): Promise<void> {
    for (const { place, metadata, ownPipes } of this.inputs()) {
      const globalPipes = this.config.getGlobalPipes();
      const faults = parameterSchemaOf(metadata)
        ? repeatedSchema(metadata, globalPipes, ownPipes)
        : await emptied(metadata, [...globalPipes, ...ownPipes]);
      for (const fault of faults) logWarning(`${place}, in its ${metadata.type}: ${fault}`);
    }
  }

  private inputs(): RouteInput[] {
    return listRoutes(this.modules, this.config).flatMap(inputsOf);
  }
}

/** A route's own pipe knows a checked value by its identity, which text lacks and a copy loses. */
function repeatedSchema(
  metadata: ArgumentMetadata,
  globalPipes: readonly unknown[],
  ownPipes: readonly unknown[],
): string[] {
  const isOurs = (pipe: unknown): boolean => checkerOf(pipe)?.appliesSchema(metadata) === true;
  const runsSchema = (pipe: unknown): boolean =>
    isOurs(pipe) || (isZodPipe(pipe) && staticSchemaOf(metadata.metatype) !== undefined);
  const pipes = [...globalPipes, ...ownPipes];
  const [first, last] = [pipes.findIndex(runsSchema), pipes.findLastIndex(runsSchema)];
  if (first === last || !pipes.some(isOurs)) return [];
  const later = pipes.slice(first + 1, last + 1);
  const areSpared = later.every((pipe) => runsSchema(pipe) && ownPipes.includes(pipe));
  if (isOurs(pipes[first]) && areSpared && metadata.data === undefined) return [];
  return [
    'two pipes run the schema, so its transforms may apply twice. JsendValidationPipe runs it already: remove the other pipe.',
  ];
}

async function emptied(
  { type, data, metatype }: ArgumentMetadata,
  pipes: readonly unknown[],
): Promise<Iterable<string>> {
  const checker = pipes.map(checkerOf).find((it) => it?.dropsUnknownFields);
  // One value of a path or a query is text, which has no fields to lose.
  if (!checker || !isDtoCandidate(metatype) || (type !== 'body' && data !== undefined)) return [];
  const peers = await loadPeers();
  return peers ? emptiedParts(metatype, peers, checker.convertsImplicitly) : [];
}
