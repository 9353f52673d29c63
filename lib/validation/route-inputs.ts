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
}

const INPUT_DECORATORS = ['Body', 'Query', 'Param'];

export function inputsOf({ controller, methodName, handler, module }: Route): RouteInput[] {
  return parametersOf(controller, methodName)
    .filter(({ decorator }) => INPUT_DECORATORS.includes(decorator))
    .map(({ decorator, index, data, schema, pipes }) => ({
      place: `${controller.name}.${methodName}`,
      metadata: {
        type: decorator.toLowerCase(),
        metatype: parameterTypesOf(controller, methodName)?.[index],
        data,
        schema,
      } as ArgumentMetadata,
      ownPipes: [...enhancersOf('pipes', controller, handler), ...pipes].flatMap((pipe) => {
        const source = enhancerSource(pipe, module);
        return source && 'instance' in source && isPipe(source.instance) ? [source.instance] : [];
      }),
    }));
}

/** Nest skips anything else, such as the `undefined` of a pipe that is switched off. */
export function isPipe(value: unknown): value is PipeTransform {
  return typeof (value as Partial<PipeTransform> | undefined)?.transform === 'function';
}
