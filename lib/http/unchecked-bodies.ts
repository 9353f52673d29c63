import {
  type ArgumentMetadata,
  Injectable,
  type OnModuleInit,
  type PipeTransform,
  ValidationPipe,
} from '@nestjs/common';
import { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { logWarning } from '../answer/log.js';
import { isObject } from '../support/values.js';
import { isDtoCandidate } from '../validation/class-validator.js';
import { emptiedParts } from '../validation/emptied-parts.js';
import { checkerOf } from '../validation/jsend-validation.pipe.js';
import { loadPeers } from '../validation/peers.js';
import { asChecked, parameterSchemaOf, staticSchemaOf } from '../validation/static-schema.js';
import { inputsOf, type RouteInput } from './route-inputs.js';
import { listRoutes } from './route-table.js';

/** Sees to it that `JsendValidationPipe` empties no route's input, or changes it twice, in silence. */
@Injectable()
export class UncheckedBodies implements OnModuleInit {
  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly moduleRef: ModuleRef,
  ) {}

  /**
   * Keeps other global pipes from running a schema that ours runs. Call after `useGlobalPipes` and
   * before Nest builds its routes.
   */
  runSchemasOnce(): void {
    const pipes = this.config.getGlobalPipes();
    const checker = pipes.map(checkerOf).find(Boolean);
    if (!checker || !this.inputs().some(({ metadata }) => parameterSchemaOf(metadata))) return;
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
      const pipes = [...this.config.getGlobalPipes(), ...ownPipes.map((it) => this.instanceOf(it))];
      const faults = parameterSchemaOf(metadata)
        ? repeatedSchema(metadata, pipes)
        : await emptied(metadata, pipes);
      for (const fault of faults) logWarning(`${place}, in its ${metadata.type}: ${fault}`);
    }
  }

  private inputs(): RouteInput[] {
    return listRoutes(this.modules, this.config).flatMap(inputsOf);
  }

  private instanceOf(pipe: unknown): unknown {
    try {
      return typeof pipe === 'function' ? this.moduleRef.get(pipe, { strict: false }) : pipe;
    } catch {
      // A request-scoped pipe has no instance yet.
      return undefined;
    }
  }
}

/** Known by a field, since a bundler renames its class. */
function isZodPipe(pipe: unknown): boolean {
  return isObject(pipe) && 'schemaOrDto' in pipe;
}

function repeatedSchema(metadata: ArgumentMetadata, pipes: readonly unknown[]): string[] {
  const ours = pipes.filter((pipe) => checkerOf(pipe)?.appliesSchema(metadata)).length;
  const others = staticSchemaOf(metadata.metatype) ? pipes.filter(isZodPipe).length : 0;
  if (ours === 0 || ours + others === 1) return [];
  return [
    'two pipes run the schema, so its transforms apply twice. JsendValidationPipe runs it already: remove the other pipe.',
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
