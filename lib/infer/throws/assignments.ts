import ts from 'typescript';
import { cached, findAll, firstNameOf, isAssignment } from '../source/syntax.js';

/** Knows which variables change, since their first value then says too little. */
export class Assignments {
  private readonly names = new Map<ts.Node, Set<string | undefined>>();

  /** Whether code may assign to the variable, or to one of its properties. */
  changes(
    declaration: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement,
  ): boolean {
    const owner = ts.findAncestor(declaration, ts.isFunctionLike) ?? declaration.getSourceFile();
    const names = cached(
      this.names,
      owner,
      () => new Set(findAll(owner, isChange).flatMap(targetsOf).map(firstNameOf)),
    );
    return ts.isIdentifier(declaration.name) && names.has(declaration.name.text);
  }

  /** The values that are given to the variable itself, or `undefined` if it changes in other ways. */
  valuesOf(declaration: ts.VariableDeclaration): ts.Expression[] | undefined {
    const owner = ts.findAncestor(declaration, ts.isFunctionLike) ?? declaration.getSourceFile();
    const name = declaration.name.getText();
    const changes = findAll(owner, isChange).filter((it) =>
      targetsOf(it).map(firstNameOf).includes(name),
    );
    const plain = changes
      .filter(isAssignment)
      .filter(
        (it) => ts.isIdentifier(it.left) && it.operatorToken.kind === ts.SyntaxKind.EqualsToken,
      );
    return plain.length === changes.length ? plain.map(({ right }) => right) : undefined;
  }
}

function isChange(node: ts.Node): node is ts.Expression {
  return targetsOf(node).length > 0;
}

function targetsOf(node: ts.Node): ts.Expression[] {
  if (isAssignment(node)) {
    const isPattern =
      ts.isObjectLiteralExpression(node.left) || ts.isArrayLiteralExpression(node.left);
    return isPattern ? findAll(node.left, ts.isIdentifier) : [node.left];
  }
  if (ts.isDeleteExpression(node)) return [node.expression];
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const { PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
    return node.operator === PlusPlusToken || node.operator === MinusMinusToken
      ? [node.operand]
      : [];
  }
  const isObjectAssign =
    ts.isCallExpression(node) &&
    ts.isPropertyAccessExpression(node.expression) &&
    node.expression.name.text === 'assign';
  return isObjectAssign ? node.arguments.slice(0, 1) : [];
}
