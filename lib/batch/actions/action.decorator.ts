import type { Type } from '@nestjs/common';
import {
  aBoolean,
  aName,
  anObject,
  checkOptions,
  checkValue,
  type OptionRules,
  rule,
} from '../../core/support/option-rules.js';
import { isStandardSchema, type StandardSchema } from '../../validation/standard-schema.js';
import type { TypeDefinitions } from '../../validation/type-check/definition.js';
import { aValidator } from '../../validation/type-check/validator.js';
import { mayGoUnscanned } from '../internals/unscanned-enhancers.js';

/** How an action's arguments are checked. By default, the action's first parameter is a DTO. */
export interface ActionOptions {
  /** A type definition for each argument. Undeclared arguments are dropped. */
  args?: TypeDefinitions;
  /** A Standard Schema, such as a zod or valibot schema. The action gets the schema's output. */
  schema?: StandardSchema;
  /**
   * A synchronous check of all the arguments, which runs once they have passed the other checks.
   * Use `TypeCheck.validate` to refuse them.
   */
  validator?(args: unknown): unknown;
  /** Pass the arguments on as the client sent them. Only `maxDepth` still applies. */
  unchecked?: boolean;
}

export interface ActionMetadata extends ActionOptions {
  readonly name: string;
}

const SERVICE = 'nestjs-jsend:action-service';
const ACTION = 'nestjs-jsend:action';
const HAS_ACTIONS = 'nestjs-jsend:has-actions';

const RULES: OptionRules<ActionOptions> = {
  args: anObject,
  schema: rule('a Standard Schema', isStandardSchema),
  validator: aValidator,
  unchecked: aBoolean,
};

/** Lets batch calls reach this provider's or controller's `@Action` methods under `name`. */
export function ActionService(name: string): ClassDecorator {
  checkValue('@ActionService', 'name', name, aName);
  return (target) => {
    Reflect.defineMetadata(SERVICE, name, target);
    mayGoUnscanned(target as unknown as Type);
  };
}

/** Lets batch calls reach this method, or this route, under its own name. */
export function Action(options?: ActionOptions): MethodDecorator;
/** Lets batch calls reach this method under `name`. */
export function Action(name: string, options?: ActionOptions): MethodDecorator;
export function Action(first?: string | ActionOptions, second?: ActionOptions): MethodDecorator {
  return (target, methodName, descriptor) => {
    const owner = `@Action on ${target.constructor.name}.${String(methodName)}`;
    const [name, options = {}] =
      typeof first === 'string' ? [first, second] : [methodName, first ?? second];
    if (typeof target === 'function' || typeof methodName !== 'string') {
      throw new TypeError(`${owner}: an action must be an instance method with a string name.`);
    }
    checkValue(owner, 'name', name, aName);
    checkOptions(owner, options, RULES);
    if ([options.args, options.schema, options.unchecked].filter(Boolean).length > 1) {
      throw new TypeError(`${owner}: give only one of "args", "schema" and "unchecked".`);
    }
    Reflect.defineMetadata(ACTION, { ...options, name }, descriptor.value as object);
    Reflect.defineMetadata(ACTION, name, target, methodName);
    Reflect.defineMetadata(HAS_ACTIONS, true, target.constructor);
  };
}

export function serviceNameOf(type: Type): string | undefined {
  return Reflect.getMetadata(SERVICE, type) as string | undefined;
}

/** The parent class from which `type` inherits its service name, if the name is inherited. */
export function namedParentOf(type: Type): Type | undefined {
  if (Reflect.hasOwnMetadata(SERVICE, type)) return undefined;
  const parent = Object.getPrototypeOf(type) as Type;
  return serviceNameOf(parent) === undefined ? undefined : (namedParentOf(parent) ?? parent);
}

export function hasActions(type: Type): boolean {
  return Reflect.hasMetadata(HAS_ACTIONS, type);
}

export function actionMetadataOf(handler: object): ActionMetadata | undefined {
  return Reflect.getMetadata(ACTION, handler) as ActionMetadata | undefined;
}

/**
 * The name that `@Action` gave a method, even if a stub has replaced the method since. A subclass's
 * override does not inherit the name.
 */
export function declaredActionNameOf(host: Type, methodName: string): string | undefined {
  let holder = host.prototype as object;
  while (!Object.hasOwn(holder, methodName)) holder = Object.getPrototypeOf(holder) as object;
  return Reflect.getOwnMetadata(ACTION, holder, methodName) as string | undefined;
}
