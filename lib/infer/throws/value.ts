// What is known of a value without running the code. An expression has a list of possible values.
import type ts from 'typescript';
import type { DatabaseFailure } from '../../swagger/inferred/metadata.types.js';
import type { ClassNode } from '../source/classes.js';
import type { FunctionNode } from '../source/syntax.js';

export type Value =
  | Constant
  | Unknown
  | ObjectValue
  | Closure
  | Rejecter
  | Exception
  | Reply
  | { readonly kind: 'database'; readonly violation: DatabaseFailure['violation'] }
  /** An error of the language or of a package, which is sent as a 500. */
  | { readonly kind: 'unexpected' }
  /** A value of which only its identity is known, to see where it comes out again. */
  | { readonly kind: 'marker' }
  /** Whatever the code at `node` may throw. It is reported only if nothing catches it. */
  | { readonly kind: 'gap'; readonly node: ts.Node; readonly reason: string };

export type Values = readonly Value[];
export type Properties = ReadonlyMap<string, Values>;
/** A function's arguments by position. Each is read only if the function needs it. */
export type Arguments = readonly (() => Values)[];

export interface Constant {
  readonly kind: 'constant';
  readonly value: string | number | boolean | null | undefined;
  /** Set if other code may have changed it. It then decides no condition. */
  readonly mayChange?: true;
}

export interface Unknown {
  readonly kind: 'unknown';
  /** Asks the checker only when it is called, because most types are never needed. */
  readonly type: () => ts.Type;
}

export interface ObjectValue {
  readonly kind: 'object';
  readonly properties: Properties;
  readonly type: () => ts.Type;
  /** Whether a spread or a computed key may add properties that are not listed. */
  readonly isOpen: boolean;
  /** Set for an object in a variable or a field, which other code can reach. */
  readonly mayChange?: true;
}

export interface Closure {
  readonly kind: 'function';
  readonly node: FunctionNode;
  /** The scope around a nested function. */
  readonly scope?: Scope;
  /** The type of `this` in a method. */
  readonly self?: ts.Type;
  /** `this` itself, in a method of an exception. */
  readonly instance?: Exception;
}

/** The `reject` of a `new Promise`. */
export interface Rejecter {
  readonly kind: 'rejecter';
  readonly reasons: Value[];
}

export interface Exception {
  readonly kind: 'exception';
  readonly name: string;
  readonly type?: ts.Type;
  /** The project's classes of which it is an instance, nearest first. */
  readonly classes: readonly ClassNode[];
  /** The class of a package or of the language that they extend. */
  readonly base: string;
  /** An `HttpException` has `status` and `response`. */
  readonly properties: Properties;
}

export interface Reply {
  readonly kind: 'reply';
  readonly name: string;
  readonly properties: Properties;
}

/** The parameters and the caught exceptions that code can see. */
export interface Scope {
  /** The function or the `catch` clause. */
  readonly owner?: ts.Node;
  readonly parent?: Scope;
  readonly self?: ts.Type;
  readonly instance?: Exception;
  readonly bindings: ReadonlyMap<ts.Node, () => Values>;
}

export const TOP_SCOPE: Scope = { bindings: new Map() };
export const UNDEFINED: Values = constant(undefined);
export const UNEXPECTED: Value = { kind: 'unexpected' };

export function constant(value: Constant['value']): Values {
  return [{ kind: 'constant', value }];
}

export function unknown(type: () => ts.Type): Values {
  return [{ kind: 'unknown', type }];
}

export function gap(node: ts.Node, reason: string): Values {
  return [{ kind: 'gap', node, reason }];
}

export function isUndefined(value: Value): boolean {
  return value.kind === 'constant' && value.value === undefined;
}

/** The values of a property, or `undefined` if they are not known. */
export function propertyOf(value: Value, name: string): Values | undefined {
  if (value.kind === 'constant')
    return value.value == null && !value.mayChange ? UNDEFINED : undefined;
  if (!('properties' in value)) return undefined;
  const known = value.properties.get(name);
  if (value.kind === 'object' && value.mayChange) return known?.map(asChanging);
  const isClosed = value.kind === 'reply' || (value.kind === 'object' && !value.isOpen);
  return known ?? (isClosed ? UNDEFINED : undefined);
}

export function asChanging(value: Value): Value {
  return value.kind === 'constant' || value.kind === 'object'
    ? { ...value, mayChange: true }
    : value;
}

/** Whether a condition can rely on this value. */
export function isFixed(value: Value): value is Constant {
  return value.kind === 'constant' && !value.mayChange;
}

/** The scope in which `node` is declared. */
export function scopeAround(node: ts.Node, scope: Scope): Scope {
  const { owner, parent } = scope;
  const isInside = !owner || (owner.pos <= node.pos && node.end <= owner.end && owner !== node);
  return isInside || !parent ? scope : scopeAround(node, parent);
}
