import ts from 'typescript';
import { LANGUAGE } from '../source/origins.js';
import type { Source } from '../source/source.js';
import { isAbsent } from '../source/type-tests.js';

/** How deep type arguments may nest. A generic type can grow without end, as `Tree<T[]>` does. */
export const MAX_ARGUMENT_DEPTH = 6;

const DECLARED = ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.Enum;

/** The name of a type's schema, such as `PostPage` for `Page<Post>`, if it should have one. */
export function schemaNameOf(type: ts.Type, source: Source): string | undefined {
  const symbol = symbolOf(type);
  const declaration = symbol?.declarations?.[0];
  // `Partial<Post>` and `Record<string, Post>` are read more easily in place.
  if (!declaration || source.origins.packageOf(declaration) === LANGUAGE) return undefined;
  const name = ts.getNameOfDeclaration(declaration)?.getText();
  if (!name) return undefined;
  const words = ownArgumentsOf(type, declaration, source.checker).map((it) => wordFor(it, source));
  // OpenAPI allows only these characters in a schema's name.
  return [...words, name].join('').replace(/[^\w.-]/g, '_');
}

export function nestsTooDeep(type: ts.Type, checker: ts.TypeChecker, depth = 0): boolean {
  if (depth > MAX_ARGUMENT_DEPTH) return true;
  return argumentsOf(type, checker).some((it) => nestsTooDeep(it, checker, depth + 1));
}

function wordFor(type: ts.Type, source: Source): string {
  const { checker } = source;
  if (isAbsent(type) || type.flags & ts.TypeFlags.Null) return '';
  if (type.flags & ts.TypeFlags.String) return 'String';
  if (type.flags & ts.TypeFlags.Number) return 'Number';
  if (type.flags & ts.TypeFlags.Boolean) return 'Boolean';
  const name = schemaNameOf(type, source);
  if (name) return name;
  const words = argumentsOf(type, checker).map((it) => wordFor(it, source));
  return words.join('') + (checker.isArrayType(type) ? 'List' : (symbolOf(type)?.name ?? ''));
}

function symbolOf(type: ts.Type): ts.Symbol | undefined {
  const symbol = type.getSymbol();
  return type.aliasSymbol ?? (symbol && symbol.flags & DECLARED ? symbol : undefined);
}

/** The type arguments that differ from their defaults. */
function ownArgumentsOf(type: ts.Type, node: ts.Declaration, checker: ts.TypeChecker): ts.Type[] {
  const parameters = (node as ts.InterfaceDeclaration).typeParameters ?? [];
  const given = argumentsOf(type, checker);
  // The arguments of a class inside a generic function start with those of that function.
  const offset = given.length - parameters.length;
  return given.filter((argument, index) => {
    const fallback = parameters[index - offset]?.default;
    return !fallback || checker.getTypeFromTypeNode(fallback) !== argument;
  });
}

function argumentsOf(type: ts.Type, checker: ts.TypeChecker): readonly ts.Type[] {
  if (type.aliasSymbol) return type.aliasTypeArguments ?? [];
  const { target } = type as Partial<ts.TypeReference>;
  if (!(type.flags & ts.TypeFlags.Object) || !target?.typeParameters) return [];
  // The checker adds the type of `this` as a last argument.
  return checker.getTypeArguments(type as ts.TypeReference).slice(0, target.typeParameters.length);
}
