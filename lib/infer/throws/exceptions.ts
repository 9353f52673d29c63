import ts from 'typescript';
import { basePropertiesOf } from '../neighbours/exception-classes.js';
import { baseOf, classOf, type ClassNode, constructorOf } from '../source/classes.js';
import { LANGUAGE } from '../source/origins.js';
import type { Source } from '../source/source.js';
import { excerpt, hasModifier, isAssignment, nameOf, unwrap } from '../source/syntax.js';
import { reachableThroughTry } from './reachable.js';
import type { Reader } from './reader.types.js';
import {
  type Arguments,
  gap,
  type Properties,
  type Scope,
  TOP_SCOPE,
  UNDEFINED,
  UNEXPECTED,
  unknown,
  type Values,
} from './value.js';

/** Follows the constructors of an exception, to learn its status code, its code and its data. */
export class ExceptionReader {
  constructor(
    private readonly source: Source,
    private readonly reader: Reader,
  ) {}

  read(node: ts.NewExpression, type: ts.Type, scope: Scope): Values {
    const { classes, origins } = this.source;
    const own = classOf(type);
    const chain = own ? classes.chainOf(own) : [];
    const ownClasses = chain.filter((it) => !origins.packageOf(it));
    const base = nameOf(chain[ownClasses.length] ?? {}) ?? 'Error';
    const built = this.construct(ownClasses, base, this.reader.argumentsOf(node, scope), type);
    const isHttp = type.getProperty('getStatus') !== undefined;
    // A class that is chosen at run time has the type of any other.
    const isNamed = origins.declarationsOf(node.expression).some(ts.isClassLike);
    if (isHttp && (!built.length || !isNamed))
      return gap(node, `The status code of ${excerpt(node.expression)} is not known.`);
    const isForeign = !built.length || !own || origins.packageOf(own) === LANGUAGE;
    if (isForeign && ownClasses.length === 0) return [UNEXPECTED];
    const name = nameOf(own ?? {}) ?? base;
    return (built.length ? built : [new Map<string, Values>()]).map((properties) => ({
      kind: 'exception',
      name,
      type,
      classes: ownClasses,
      base,
      properties,
    }));
  }

  /** The properties after each call of `super` that the first class's constructor may make. */
  private construct(
    [node, ...parents]: readonly ClassNode[],
    base: string,
    args: Arguments | undefined,
    self: ts.Type,
  ): Properties[] {
    const { checker } = this.source;
    if (!node) {
      const anything = (): Values => unknown(() => checker.getAnyType());
      const properties = basePropertiesOf(base, args ?? [anything, anything, anything], checker);
      return properties ? [properties] : [];
    }
    const constructor = constructorOf(node);
    if (!constructor) {
      const fields = this.fieldsOf(node.members, { ...TOP_SCOPE, self });
      return this.construct(parents, base, args, self).map((it) => new Map([...it, ...fields]));
    }
    const scope = this.reader.enter({ kind: 'function', node: constructor, self }, args);
    const expressions = reachableThroughTry(constructor.body, this.reader.judgeIn(scope))
      .steps.filter(ts.isExpressionStatement)
      .map(({ expression }) => expression);
    const superCalls = expressions
      .filter(ts.isCallExpression)
      .filter(({ expression }) => expression.kind === ts.SyntaxKind.SuperKeyword);
    const inherited = baseOf(node)
      ? superCalls.flatMap((it) =>
          this.construct(parents, base, this.reader.argumentsOf(it, scope), self),
        )
      : [new Map<string, Values>()];
    const fields = this.fieldsOf([...constructor.parameters, ...node.members], scope);
    return inherited.map((it) =>
      this.assign(new Map([...it, ...fields]), expressions, constructor.body, scope),
    );
  }

  /** The initial values of a class's fields, and its parameter properties. */
  private fieldsOf(members: readonly ts.Declaration[], scope: Scope): Properties {
    const entries = members.flatMap((member): [string, Values][] => {
      const name = nameOf(member as ts.NamedDeclaration);
      if (!name || hasModifier(member, ts.ModifierFlags.Static)) return [];
      if (ts.isPropertyDeclaration(member) && member.initializer)
        return [[name, this.reader.read(member.initializer, scope)]];
      const isProperty = ts.isParameterPropertyDeclaration(member, member.parent);
      return isProperty ? [[name, this.reader.read(member.name, scope)]] : [];
    });
    return new Map(entries);
  }

  /** Applies each `this.name = value`. One inside a branch adds to the earlier values. */
  private assign(
    properties: Map<string, Values>,
    expressions: readonly ts.Expression[],
    body: ts.Node,
    scope: Scope,
  ): Properties {
    for (const { left, right, parent } of expressions.filter(isAssignment)) {
      if (!ts.isPropertyAccessExpression(left)) continue;
      if (unwrap(left.expression).kind !== ts.SyntaxKind.ThisKeyword) continue;
      const { text } = left.name;
      const earlier = parent.parent === body ? [] : (properties.get(text) ?? UNDEFINED);
      properties.set(text, [...earlier, ...this.reader.read(right, scope)]);
    }
    return properties;
  }
}
