import ts from 'typescript';
import { isInstanceOfBase } from '../neighbours/exception-classes.js';
import { LANGUAGE, type Origins } from '../source/origins.js';
import { nameOf, unwrap } from '../source/syntax.js';
import type { Judge } from './reachable.js';
import { isFixed, type Value, type Values } from './value.js';

type Answer = boolean | undefined;

/** Decides a condition where the values in it are known, as that of a caught exception is. */
export class Conditions implements Judge {
  constructor(
    private readonly origins: Origins,
    private readonly read: (expression: ts.Expression) => Values,
  ) {}

  isTrue(condition: ts.Expression): Answer {
    const node = unwrap(condition);
    if (isNegation(node)) return not(this.isTrue(node.operand));
    if (!ts.isBinaryExpression(node)) return agreed(this.read(node).map(isTruthy));
    const { left, right } = node;
    switch (node.operatorToken.kind) {
      case ts.SyntaxKind.AmpersandAmpersandToken:
        return this.either(false, left, right);
      case ts.SyntaxKind.BarBarToken:
        return this.either(true, left, right);
      case ts.SyntaxKind.EqualsEqualsEqualsToken:
        return this.areEqual(left, right);
      case ts.SyntaxKind.ExclamationEqualsEqualsToken:
        return not(this.areEqual(left, right));
      case ts.SyntaxKind.InstanceOfKeyword:
        return agreed(this.read(left).map((value) => this.isInstance(value, right)));
      default:
        return undefined;
    }
  }

  areEqual(left: ts.Expression, right: ts.Expression): Answer {
    if (left.kind === ts.SyntaxKind.TrueKeyword && ts.isBinaryExpression(right))
      return this.isTrue(right);
    const lefts = this.read(left);
    if (!lefts.every(isFixed)) return undefined;
    const rights = this.read(right);
    return agreed(
      lefts.flatMap((a) => rights.map((b) => (isFixed(b) ? a.value === b.value : undefined))),
    );
  }

  /** `||` is true if either side is, and `&&` is false if either side is. */
  private either(decisive: boolean, left: ts.Expression, right: ts.Expression): Answer {
    const first = this.isTrue(left);
    if (first === decisive) return decisive;
    const second = this.isTrue(right);
    return second === decisive || second === first ? second : undefined;
  }

  private isInstance(value: Value, type: ts.Expression): Answer {
    if (isFixed(value) || value.kind === 'reply') return false;
    const [declaration] = this.origins.declarationsOf(type);
    const origin = declaration && this.origins.packageOf(declaration);
    if (!declaration || (!origin && !ts.isClassLike(declaration))) return undefined;
    const name = nameOf(declaration as ts.NamedDeclaration) ?? '';
    if (value.kind === 'exception')
      return origin
        ? isInstanceOfBase(value.base, name)
        : value.classes.some((it) => it === declaration);
    if (value.kind !== 'unexpected' && value.kind !== 'database') return undefined;
    // The error of a package is not of the project's classes, and none of Nest's exceptions.
    const mayBe = origin === LANGUAGE || (origin && !isInstanceOfBase(name, 'HttpException'));
    return mayBe ? undefined : false;
  }
}

export function isTruthy(value: Value): Answer {
  if (isFixed(value)) return Boolean(value.value);
  return ['constant', 'unknown', 'marker', 'gap'].includes(value.kind) ? undefined : true;
}

function isNegation(node: ts.Node): node is ts.PrefixUnaryExpression {
  return ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken;
}

function not(answer: Answer): Answer {
  return answer === undefined ? undefined : !answer;
}

function agreed(answers: readonly Answer[]): Answer {
  return answers.every((it) => it === answers[0]) ? answers[0] : undefined;
}
