import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { enhancerSource } from '../core/nest/container.js';
import { enhancersOf, parametersOf, parameterTypesOf } from '../core/nest/metadata.js';
import type { Route } from '../core/routes/route-table.js';

/** A parameter that takes what the client sent. */
export interface RouteInput {
  readonly place: string;
  readonly metadata: ArgumentMetadata;
  /** The pipes of the controller, the method and the parameter, except request-scoped pipes. */
  readonly ownPipes: readonly PipeTransform[];
  /** Whether `ownPipes` leaves a request-scoped pipe out. */
  readonly hasScopedPipe: boolean;
}

const INPUT_DECORATORS = ['Body', 'Query', 'Param'];

export function inputsOf({ controller, methodName, handler, module }: Route): RouteInput[] {
  return parametersOf(controller, methodName)
    .filter(({ decorator }) => INPUT_DECORATORS.includes(decorator))
    .map(({ decorator, index, data, schema, pipes }) => {
      const sources = [...enhancersOf('pipes', controller, handler), ...pipes].flatMap(
        (pipe) => enhancerSource(pipe, module) ?? [],
      );
      return {
        place: `${controller.name}.${methodName}`,
        metadata: {
          type: decorator.toLowerCase(),
          metatype: parameterTypesOf(controller, methodName)?.[index],
          data,
          schema,
        } as ArgumentMetadata,
        ownPipes: sources.flatMap((source) =>
          'instance' in source && isPipe(source.instance) ? [source.instance] : [],
        ),
        hasScopedPipe: sources.some((source) => !('instance' in source)),
      };
    });
}

/** Nest skips anything else, such as the `undefined` of a pipe that is switched off. */
export function isPipe(value: unknown): value is PipeTransform {
  return typeof (value as Partial<PipeTransform> | undefined)?.transform === 'function';
}
