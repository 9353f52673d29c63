import ts from 'typescript';
import { nameOf, unwrap } from './syntax.js';

/** The value of a literal, of a list of literals, or of a name whose type is one literal. */
export function literalOf(expression: ts.Expression, checker: ts.TypeChecker): unknown {
  const node = unwrap(expression);
  if (ts.isArrayLiteralExpression(node)) return node.elements.map((it) => literalOf(it, checker));
  return constantIn(checker.getTypeAtLocation(node), checker);
}

/** The one value of a literal type. */
export function constantIn(
  type: ts.Type,
  checker: ts.TypeChecker,
): string | number | boolean | undefined {
  if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
  const isBoolean = type.flags & ts.TypeFlags.BooleanLiteral;
  return isBoolean ? checker.typeToString(type) === 'true' : undefined;
}

/** The expression that an object among a call's arguments has for `key`. */
export function optionNodeOf(call: ts.CallExpression, key: string): ts.Expression | undefined {
  const property = call.arguments
    .map(unwrap)
    .filter(ts.isObjectLiteralExpression)
    .flatMap(({ properties }) => [...properties])
    .find((it) => nameOf(it) === key);
  if (property && ts.isShorthandPropertyAssignment(property)) return property.name;
  return property && ts.isPropertyAssignment(property) ? property.initializer : undefined;
}

export function optionOf(call: ts.CallExpression, key: string, checker: ts.TypeChecker): unknown {
  const node = optionNodeOf(call, key);
  return node && literalOf(node, checker);
}

/** A string or a list of strings, as a list. */
export function stringsIn(value: unknown): string[] | undefined {
  const list: unknown[] = [value].flat();
  return list.every((it) => typeof it === 'string') ? list : undefined;
}
