import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';

function define({ prototype }, name, { run, dto = Object, decorators = [] }, marks) {
  // Nest keeps metadata on the function, so each method needs one of its own.
  const descriptor = { value: { [name]: (input) => run(input) }[name], configurable: true };
  Reflect.defineMetadata('design:paramtypes', [dto], prototype, name);
  Reflect.decorate([...marks, ...decorators], prototype, name, descriptor);
  Object.defineProperty(prototype, name, descriptor);
}

/** Serves each `name: { run, dto?, decorators? }` as `POST /do/name`, and as the action `Do.name`. */
export function endpoints(table) {
  @Controller('do')
  class DoController {}
  @ActionService('Do')
  class DoService {}

  for (const [name, endpoint] of Object.entries(table)) {
    define(DoController, name, endpoint, [Post(name), HttpCode(200)]);
    Body()(DoController.prototype, name, 0);
    define(DoService, name, endpoint, [Action(endpoint.dto ? {} : { unchecked: true })]);
  }
  return { controllers: [DoController], providers: [DoService] };
}

export const throwing = (create) => () => {
  throw create();
};
