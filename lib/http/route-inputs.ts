import type { ArgumentMetadata } from '@nestjs/common';
import { enhancersOf, parametersOf, parameterTypesOf } from '../nest/metadata.js';
import type { Route } from './route-table.js';

/** A parameter that takes what the client sent. */
export interface RouteInput {
  readonly place: string;
  readonly metadata: ArgumentMetadata;
  /** Those of the controller, the method and the parameter, as classes or instances. */
  readonly ownPipes: readonly unknown[];
}

const INPUT_DECORATORS = ['Body', 'Query', 'Param'];

export function inputsOf({ controller, methodName, handler }: Route): RouteInput[] {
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
      ownPipes: [...enhancersOf('pipes', controller, handler), ...pipes],
    }));
}
