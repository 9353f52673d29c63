import ts from 'typescript';
import { baseOf, classOf, constructorOf } from '../source/classes.js';
import type { Source } from '../source/source.js';
import { type FunctionNode, hasBody, nameOf, unwrap } from '../source/syntax.js';
import { alternativesOf, isAnything, typeOfProperty } from '../source/type-tests.js';
import type { Closure, Scope } from './value.js';

/** A function of a package, whose source is not read. */
export interface Foreign {
  readonly kind: 'foreign';
  readonly origin: string;
  readonly name: string;
}

/** Finds the code behind `object.name`, through abstract classes, interfaces and overrides. */
export class Methods {
  constructor(private readonly source: Source) {}

  /** Returns nothing if the member is no method, or has no implementation in the project. */
  behind(access: ts.PropertyAccessExpression, scope: Scope): (Closure | Foreign)[] {
    const { checker, classes, origins } = this.source;
    const name = access.name.text;
    const receiver = unwrap(access.expression);
    if (receiver.kind === ts.SyntaxKind.SuperKeyword)
      return this.on(checker.getTypeAtLocation(receiver), name, scope.self);
    // The class of the running method is known, so no other subclass needs to be considered.
    if (receiver.kind === ts.SyntaxKind.ThisKeyword && scope.self) return this.on(scope.self, name);
    const declared = this.typeOf(access.expression, scope).getNonNullableType();
    return alternativesOf(checker.getBaseConstraintOfType(declared) ?? declared).flatMap((it) => {
      if (isAnything(it)) return [];
      const type = checker.getApparentType(it);
      const own = this.on(type, name);
      // The type of a class itself, for its static methods, has the same declaration.
      const node = type.getProperty('prototype') ? undefined : classOf(type);
      if (own.length > 0 && (!node || origins.packageOf(node))) return own;
      return classes.implementationsOf(type, name).flatMap((each) => this.on(each, name));
    });
  }

  /** The method `name` that an object of exactly this type has. */
  on(type: ts.Type, name: string, self: ts.Type | undefined = type): (Closure | Foreign)[] {
    const declarations = this.declarationsOf(type, name);
    const node = declarations.map(functionIn).find(Boolean);
    const origin = declarations[0] && this.source.origins.packageOf(declarations[0]);
    if (origin) return [{ kind: 'foreign', origin, name }];
    return node ? [{ kind: 'function', node, self }] : [];
  }

  /** Only a generic class needs the checker to go through the arguments, which is slow. */
  typeOfNew(node: ts.NewExpression): ts.Type {
    const { checker, classes, origins } = this.source;
    const [declaration] = origins.declarationsOf(node.expression);
    const isPlain =
      declaration && ts.isClassDeclaration(declaration) && !declaration.typeParameters;
    return isPlain ? classes.instanceTypeOf(declaration) : checker.getTypeAtLocation(node);
  }

  /** The constructor that runs for `type`, which may be an inherited one. */
  constructorOf(node: ts.ClassLikeDeclaration, self: ts.Type | undefined): Closure[] {
    const found = this.source.classes.chainOf(node).map(constructorOf).find(Boolean);
    return found && !this.source.origins.packageOf(found)
      ? [{ kind: 'function', node: found, self }]
      : [];
  }

  /** The constructor that `super(…)` runs. */
  superConstructorOf(call: ts.CallExpression, { self }: Scope): Closure[] {
    const owner = ts.findAncestor(call, ts.isClassLike);
    const base = owner && baseOf(owner);
    const parent = base && classOf(this.source.checker.getTypeAtLocation(base));
    return parent ? this.constructorOf(parent, self) : [];
  }

  private declarationsOf(type: ts.Type, name: string): readonly ts.Declaration[] {
    if (!name.startsWith('#')) return type.getProperty(name)?.declarations ?? [];
    const all = type.getProperties().flatMap((it) => it.declarations ?? []);
    return all.filter((it) => nameOf(it as ts.NamedDeclaration) === name);
  }

  /** In an inherited method, `this.service` has the type that the subclass gives it. */
  private typeOf(expression: ts.Expression, { self }: Scope): ts.Type {
    const { checker } = this.source;
    const isOwnField =
      ts.isPropertyAccessExpression(expression) &&
      expression.expression.kind === ts.SyntaxKind.ThisKeyword;
    const ofField = self && isOwnField && typeOfProperty(checker, self, expression.name.text);
    return ofField || checker.getTypeAtLocation(expression);
  }
}

/** A method, or the function that a property is set to. */
function functionIn(declaration: ts.Declaration): FunctionNode | undefined {
  if (hasBody(declaration)) return ts.isSetAccessor(declaration) ? undefined : declaration;
  const { initializer } = declaration as Partial<ts.PropertyDeclaration>;
  const value = initializer && unwrap(initializer);
  return value && hasBody(value) ? value : undefined;
}
