import ts from 'typescript';
import type { Source } from '../source/source.js';
import { hasBody, hasModifier, nameOf } from '../source/syntax.js';
import { Assignments } from './assignments.js';
import type { Reader } from './reader.types.js';
import {
  asChanging,
  constant,
  isUndefined,
  propertyOf,
  type Scope,
  scopeAround,
  TOP_SCOPE,
  UNDEFINED,
  type Values,
} from './value.js';

/** Finds the values of a name from its declaration. `undefined` means that they are not known. */
export class Variables {
  private readonly assignments = new Assignments();
  private readonly shared = new Map<ts.Node, Values | undefined>();
  private readonly open = new Set<ts.Node>();

  constructor(
    private readonly source: Source,
    private readonly reader: Reader,
  ) {}

  read(name: ts.Expression, scope: Scope): Values | undefined {
    // A subclass may give a field another value.
    const isOwnField =
      ts.isPropertyAccessExpression(name) && name.expression.kind === ts.SyntaxKind.ThisKeyword;
    const ofSelf = isOwnField ? scope.self?.getProperty(name.name.text)?.declarations : undefined;
    const declarations = ofSelf ?? this.source.origins.declarationsOf(name);
    // A function with overloads has several declarations, and one body.
    const declaration = declarations.find(hasBody) ?? declarations[0];
    return declaration && this.valuesOf(declaration, scope);
  }

  private valuesOf(node: ts.Declaration, from: Scope): Values | undefined {
    const scope = scopeAround(node, from);
    if (ts.isEnumMember(node)) {
      const value = this.source.checker.getConstantValue(node);
      return value === undefined ? undefined : constant(value);
    }
    if (this.source.origins.packageOf(node)) return undefined;
    const isNested = ts.findAncestor(node.parent, ts.isFunctionLike) !== undefined;
    if (ts.isFunctionDeclaration(node) && hasBody(node))
      return [{ kind: 'function', node, scope: isNested ? scope : undefined }];
    if (ts.isBindingElement(node)) return this.elementOf(node, scope);
    if (ts.isParameter(node)) return this.parameterOf(node, scope);
    if (isNested) return scope.bindings.get(node)?.() ?? this.initialValuesOf(node, scope);
    // A catalogue may be large, and many functions use it.
    if (!this.shared.has(node)) {
      this.shared.set(node, undefined);
      this.shared.set(node, this.initialValuesOf(node, TOP_SCOPE));
    }
    return this.shared.get(node);
  }

  private parameterOf(node: ts.ParameterDeclaration, scope: Scope): Values | undefined {
    const given = this.assignments.changes(node) ? undefined : scope.bindings.get(node)?.();
    return given && this.withDefault(given, node.initializer, scope);
  }

  private elementOf(node: ts.BindingElement, scope: Scope): Values | undefined {
    const name = ts.isArrayBindingPattern(node.parent)
      ? String(node.parent.elements.indexOf(node))
      : nameOf({ name: node.propertyName ?? node.name });
    if (node.dotDotDotToken || !name || this.assignments.changes(node)) return undefined;
    const found = this.valuesOf(node.parent.parent, scope)?.map((it) => propertyOf(it, name));
    if (!found?.every((it) => it !== undefined)) return undefined;
    return this.withDefault(found.flat(), node.initializer, scope);
  }

  private withDefault(values: Values, fallback: ts.Expression | undefined, scope: Scope): Values {
    if (!fallback) return values;
    return values.flatMap((it) => (isUndefined(it) ? this.reader.read(fallback, scope) : it));
  }

  private initialValuesOf(node: ts.Declaration, scope: Scope): Values | undefined {
    const sources = this.open.has(node) ? undefined : this.sourcesOf(node);
    if (!sources?.length) return undefined;
    // A variable in a loop may be set from itself.
    this.open.add(node);
    const values = sources.flatMap((it) => (it ? this.reader.read(it, scope) : UNDEFINED));
    this.open.delete(node);
    // A constructor may set a readonly field again.
    const isField = ts.isPropertyDeclaration(node) && !hasModifier(node, ts.ModifierFlags.Static);
    // What is taken apart at once is out of the reach of other code.
    const isKept = nameOf(node as ts.NamedDeclaration) !== undefined;
    return values.map((it) => (isField || (isKept && it.kind === 'object') ? asChanging(it) : it));
  }

  /** The expressions from which a variable or a field gets its values. */
  private sourcesOf(node: ts.Declaration): (ts.Expression | undefined)[] | undefined {
    if (ts.isExportAssignment(node)) return [node.expression];
    if (ts.isPropertyDeclaration(node)) {
      const isFixed =
        hasModifier(node, ts.ModifierFlags.Readonly) ||
        (node.initializer && hasBody(node.initializer));
      return isFixed && node.initializer ? [node.initializer] : undefined;
    }
    // The variable of a `for…of` or a `catch` has no initializer, but has values.
    if (!ts.isVariableDeclaration(node) || !ts.isVariableStatement(node.parent.parent))
      return undefined;
    if (!this.assignments.changes(node)) return node.initializer && [node.initializer];
    const assigned = this.assignments.valuesOf(node);
    return assigned && [node.initializer, ...assigned];
  }
}
