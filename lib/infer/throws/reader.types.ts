import type ts from 'typescript';
import type { Judge } from './reachable.js';
import type { Arguments, Closure, Scope, Values } from './value.js';

/** The part of `ValueReader` that the readers of exceptions and replies call back. */
export interface Reader {
  read(expression: ts.Expression, scope: Scope): Values;
  argumentsOf(call: ts.CallExpression | ts.NewExpression, scope: Scope): Arguments | undefined;
  enter(closure: Closure, args: Arguments | undefined): Scope;
  judgeIn(scope: Scope): Judge;
}
