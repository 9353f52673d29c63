import { parametersOf, parameterTypesOf } from '../../core/nest/metadata.js';
import { callValuesOf } from '../actions/action-parameter.decorator.js';
import type { AppWithActions } from './app-with-actions.js';

export function* unreachableActions({ unnamedHosts, services }: AppWithActions): Generator<string> {
  for (const { name } of unnamedHosts) {
    yield `${name} has @Action methods, but no @ActionService('Name'), so no call can reach them. Add that decorator to the class.`;
  }
  for (const { host, nonRoutes, replaced } of services) {
    for (const methodName of nonRoutes) {
      yield `${host.name} has @Action methods that are no routes, such as ${methodName}. No call can reach them. Move them to a provider.`;
    }
    for (const { methodName } of replaced) {
      yield `${host.name}.${methodName} was replaced after its decorators ran, so it has lost @Action and its guards, and a call gets a 404. In a test, stub the instance: jest.spyOn(app.get(${host.name}), '${methodName}'). Otherwise, put the decorator that wraps the method below the others.`;
    }
  }
}

export function* emptyServices({ services }: AppWithActions): Generator<string> {
  for (const { name, host, actions, nonRoutes, replaced } of services) {
    if (actions.length + nonRoutes.length + replaced.length > 0) continue;
    yield `${host.name} has @ActionService('${name}'), but no action, so each call to it gets a 404. Put @Action() on the methods that a batch may call.`;
  }
}

export function* unfilledParameters({ actions }: AppWithActions): Generator<string> {
  for (const { host, methodName, handler, place } of actions.filter(({ route }) => !route)) {
    const filled = new Set(callValuesOf(host, methodName).keys());
    for (const { index } of parametersOf(host, methodName)) filled.add(index);
    // `length` leaves out parameters with a default, and is 0 if a decorator wraps the method.
    const count = handler.length || (parameterTypesOf(host, methodName)?.length ?? 0);
    for (let index = 1; index < count; index++) {
      if (filled.has(index)) continue;
      yield `${place}: parameter ${index + 1} has no decorator, so a call leaves it undefined. Make it a field of the arguments, or give it a decorator or a default.`;
    }
  }
}
