import { type ParameterMetadata, parametersOf, writesOwnResponse } from '../nest/metadata.js';
import type { ActionDefinition } from './discovery.js';
import { NEST_DECORATORS } from './parameter-decorators.js';

/** The parameters that have one of Nest's decorators. Throws for one that a call cannot fill. */
export function decoratedParameters(action: ActionDefinition): ParameterMetadata[] {
  const { host, methodName, place, route } = action;
  const parameters = parametersOf(host, methodName);
  const unfit = parameters.find((parameter) => !canRead(parameter, route !== undefined));
  if (unfit) {
    const remedy = route
      ? 'A call has only params, a query and a JSON body. Remove @Action from this route.'
      : 'Its arguments are its first parameter, with no decorator, and @ActionContext() gives the request.';
    throw new Error(`${place}: @${unfit.decorator}() cannot be used on an action. ${remedy}`);
  }
  if (writesOwnResponse(host, methodName)) {
    throw new Error(`${place}: calls share one response. Use @Res({ passthrough: true }).`);
  }
  return parameters;
}

function canRead({ decorator, factory }: ParameterMetadata, isRoute: boolean): boolean {
  const known = NEST_DECORATORS[decorator];
  return factory !== undefined || (known !== undefined && (isRoute || !known.isForRoutesOnly));
}
