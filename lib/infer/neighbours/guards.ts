// @nestjs/passport 10 to 12 and @nestjs/throttler 6: how their guards refuse, and how Passport's
// guard finds its strategies.
// Guarded by test/infer/enhancers.spec.ts.
import ts from 'typescript';
import { baseOf, type ClassNode } from '../source/classes.js';
import { literalOf, stringsIn } from '../source/literals.js';
import type { Source } from '../source/source.js';
import { unwrap } from '../source/syntax.js';

const PASSPORT = '@nestjs/passport';

export function isAuthGuardCall(node: ts.Node, { origins }: Source): node is ts.CallExpression {
  return ts.isCallExpression(node) && origins.nameIn(PASSPORT, node.expression) === 'AuthGuard';
}

/** The `AuthGuard(…)` that a class extends, directly or through its parents. */
export function authGuardOf(node: ClassNode, source: Source): ts.CallExpression | undefined {
  return mixinOf(node, 'AuthGuard', source);
}

/** Whether this is `super.canActivate` of a guard that refuses by throwing, and never by `false`. */
export function isInheritedCheck(callee: ts.Expression, source: Source): boolean {
  if (!ts.isPropertyAccessExpression(callee) || callee.name.text !== 'canActivate') return false;
  const owner = ts.findAncestor(callee, ts.isClassLike);
  if (!owner || callee.expression.kind !== ts.SyntaxKind.SuperKeyword) return false;
  const [declaration] = source.origins.declarationsOf(callee);
  const origin = declaration && source.origins.packageOf(declaration);
  return origin === '@nestjs/throttler' || Boolean(origin && authGuardOf(owner, source));
}

/** The project's strategies that `AuthGuard(…)` may run. */
export function strategiesOf(guard: ts.CallExpression, source: Source): ClassNode[] {
  const { checker, classes, origins } = source;
  const [argument] = guard.arguments;
  const wanted = argument && stringsIn(literalOf(argument, checker));
  return classes.all.filter((node) => {
    const [strategy, given] = mixinOf(node, 'PassportStrategy', source)?.arguments ?? [];
    if (!strategy || !wanted) return strategy !== undefined;
    const name = given && literalOf(given, checker);
    if (given) return typeof name !== 'string' || wanted.includes(name);
    // A strategy's own name is nearly always a word of its package's name, as in passport-jwt.
    const [declaration] = origins.declarationsOf(strategy);
    const words = (declaration && origins.packageOf(declaration))?.split(/[-/]/);
    return !words || wanted.some((it) => words.includes(it));
  });
}

function mixinOf(
  node: ClassNode,
  name: string,
  { classes, origins }: Source,
): ts.CallExpression | undefined {
  return classes
    .chainOf(node)
    .flatMap((it) => baseOf(it) ?? [])
    .map(({ expression }) => unwrap(expression))
    .filter(ts.isCallExpression)
    .find(({ expression }) => origins.nameIn(PASSPORT, expression) === name);
}
