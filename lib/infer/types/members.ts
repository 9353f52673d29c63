import ts from 'typescript';
import { LANGUAGE } from '../source/origins.js';
import type { Source } from '../source/source.js';
import { alternativesOf, isAbsent, isFunction, isPromise } from '../source/type-tests.js';

// How the checker names a member whose key is a symbol or a `#private` name.
const SYMBOL_OR_PRIVATE = /^__[@#]/;

/** A property of a type. */
export interface Member {
  readonly name: string;
  readonly type: ts.Type;
  readonly declaration: ts.Declaration | undefined;
  readonly isOptional: boolean;
  /** Whether `JSON.stringify` writes it. A method or a getter of a class is on the prototype. */
  readonly isWritten: boolean;
}

export function membersOf(owner: ts.Type, { checker, origins }: Source): Member[] {
  return checker
    .getPropertiesOfType(owner)
    .filter(({ escapedName }) => !SYMBOL_OR_PRIVATE.test(String(escapedName)))
    .map((symbol) => {
      const [declaration] = symbol.declarations ?? [];
      const type = checker.getTypeOfSymbol(symbol);
      const values = alternativesOf(type).filter((it) => !isAbsent(it) && !isSkippedByJson(it));
      const isGetter =
        declaration && ts.isAccessor(declaration) && ts.isClassLike(declaration.parent);
      // `Omit<User, 'hash'>` has a getter of `User` as a property, which a copy may or may not hold.
      const isOnPrototype = isGetter && symbol.flags & ts.SymbolFlags.Accessor;
      // An error's `message` and `stack` are not enumerable.
      const isBuiltIn =
        declaration &&
        origins.packageOf(declaration) === LANGUAGE &&
        ts.isInterfaceDeclaration(declaration.parent) &&
        declaration.parent.name.text === 'Error';
      return {
        name: symbol.name,
        type,
        declaration,
        isOptional:
          Boolean(
            symbol.flags & ts.SymbolFlags.Optional || isBuiltIn || (isGetter && !isOnPrototype),
          ) ||
          values.length < alternativesOf(type).length ||
          values.some(
            (it) => isPromise(it) || it.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown),
          ),
        isWritten: values.length > 0 && !isOnPrototype,
      };
    });
}

export function isSkippedByJson(type: ts.Type): boolean {
  return isFunction(type) || (type.flags & ts.TypeFlags.ESSymbolLike) !== 0;
}
