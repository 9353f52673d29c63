import {
  type ArgumentMetadata,
  Injectable,
  type OnModuleInit,
  type PipeTransform,
  type Type,
  ValidationPipe,
} from '@nestjs/common';
import { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { logWarning } from '../answer/log.js';
import { enhancersOf, parametersOf, parameterTypesOf } from '../nest/metadata.js';
import { isObject } from '../support/values.js';
import { isDtoCandidate } from '../validation/class-validator.js';
import { checkerOf } from '../validation/jsend-validation.pipe.js';
import { loadPeers } from '../validation/peers.js';
import { asChecked, parameterSchemaOf, staticSchemaOf } from '../validation/static-schema.js';
import { listRoutes } from './route-table.js';

interface RouteInput {
  readonly place: string;
  readonly metadata: ArgumentMetadata;
  /** Those of the controller, the method and the parameter. */
  readonly ownPipes: readonly unknown[];
}

const INPUT_DECORATORS = ['Body', 'Query', 'Param'];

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
      const checkers = pipes.flatMap((pipe) => checkerOf(pipe) ?? []);
      const type = metadata.metatype as Type;
      if (parameterSchemaOf(metadata)) {
        const ours = checkers.filter((checker) => checker.appliesSchema(metadata)).length;
        const others = staticSchemaOf(type) ? pipes.filter(isZodPipe).length : 0;
        if (ours === 0 || ours + others === 1) continue;
        logWarning(
          `${place}: two pipes run the schema of its ${metadata.type}, so its transforms apply twice. JsendValidationPipe runs it already: remove the other pipe.`,
        );
      } else if (checkers.some((it) => it.dropsUnknownFields) && (await hasNoRules(metadata))) {
        logWarning(
          `${place}: ${type.name} has no validation rules, so every field of the ${metadata.type} is dropped. Give each field a class-validator rule or @Allow(), or type the parameter as an interface.`,
        );
      }
    }
  }

  private inputs(): RouteInput[] {
    return listRoutes(this.modules, this.config).flatMap(({ controller, methodName, handler }) =>
      parametersOf(controller, methodName)
        .filter(({ decorator }) => INPUT_DECORATORS.includes(decorator))
        .map(({ decorator, index, data, schema, pipes }) => ({
          place: `${controller.name}.${methodName}`,
          metadata: {
            type: decorator.toLowerCase(),
            metatype: parameterTypesOf(controller, methodName)?.[index],
            data,
            schema,
          } as ArgumentMetadata,
          ownPipes: [...enhancersOf('pipes', controller, handler), ...pipes],
        })),
    );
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

async function hasNoRules({ type, data, metatype }: ArgumentMetadata): Promise<boolean> {
  // One value of a path or a query is text, which has no fields to lose.
  if (!isDtoCandidate(metatype) || (type !== 'body' && data !== undefined)) return false;
  return (await loadPeers())?.hasRules(metatype) === false;
}
