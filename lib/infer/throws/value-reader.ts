import ts from 'typescript';
import { isInheritedCheck } from '../neighbours/guards.js';
import { constantIn } from '../source/literals.js';
import type { Source } from '../source/source.js';
import { excerpt, hasBody, lastNameOf, nameOf, unwrap } from '../source/syntax.js';
import { isAnything, isError, isReply, settledTypesOf } from '../source/type-tests.js';
import { resultOfBuiltIn } from './built-ins.js';
import { Conditions, isTruthy } from './conditions.js';
import { ExceptionReader } from './exceptions.js';
import { type Foreign, Methods } from './methods.js';
import { type Judge, reachableThroughTry } from './reachable.js';
import type { Reader } from './reader.types.js';
import { distinct } from './value-keys.js';
import {
  type Arguments,
  type Closure,
  constant,
  gap,
  isFixed,
  type ObjectValue,
  propertyOf,
  type Scope,
  TOP_SCOPE,
  UNDEFINED,
  unknown,
  type Value,
  type Values,
} from './value.js';
import { Variables } from './variables.js';

/** How many expressions are read for one value. The rest is known only by its type. */
const MAX_STEPS = 20_000;
const MAX_DEPTH = 60;
/** How deep calls are followed for a value that is no exception or reply, such as a body. */
const MAX_HELPER_DEPTH = 4;
const GETTERS = new Map([
  ['getStatus', 'status'],
  ['getResponse', 'response'],
]);

/** Works out the values that an expression may have, as far as exceptions and replies need. */
export class ValueReader implements Reader {
  readonly methods: Methods;
  private readonly variables: Variables;
  private readonly exceptions: ExceptionReader;
  private readonly running = new Set<ts.Node>();
  private steps = 0;
  private depth = 0;

  constructor(private readonly source: Source) {
    this.methods = new Methods(source);
    this.variables = new Variables(source, this);
    this.exceptions = new ExceptionReader(source, this);
  }

  read(expression: ts.Expression, scope: Scope): Values {
    if (this.depth === 0) this.steps = 0;
    if (this.depth > MAX_DEPTH || ++this.steps > MAX_STEPS) return this.byType(expression);
    this.depth++;
    const values = this.valuesOf(unwrap(expression), scope);
    this.depth--;
    if (!values) return this.byType(expression);
    // `details as Quota` says more of a value than its source does.
    return ts.isAssertionExpression(expression)
      ? (this.known(values, expression) as Values)
      : values;
  }

  /** What `throw expression` may throw. */
  thrownBy(expression: ts.Expression, scope: Scope): Values {
    return this.read(expression, scope).flatMap((it) => {
      if (it.kind !== 'unknown') return it.kind === 'constant' || it.kind === 'object' ? [] : it;
      return gap(expression, `What is thrown as ${excerpt(expression)} is not known.`);
    });
  }

  /** What a function may return. */
  resultsOf(closure: Closure, args?: Arguments): Values {
    const { node } = closure;
    if (this.running.has(node)) return [];
    this.running.add(node);
    const scope = this.enter(closure, args);
    const { steps, completes } = reachableThroughTry(node.body, this.judgeIn(scope));
    const returned = ts.isBlock(node.body)
      ? steps.filter(ts.isReturnStatement).map(({ expression }) => expression)
      : [node.body];
    const values = returned.flatMap((it) => (it ? this.read(it, scope) : UNDEFINED));
    this.running.delete(node);
    return completes && ts.isBlock(node.body) ? [...values, ...UNDEFINED] : values;
  }

  /** The functions that a call may run. What is no function stands for one that is not known. */
  calleesOf(expression: ts.Expression, scope: Scope): readonly (Value | Foreign)[] {
    const node = unwrap(expression);
    const methods = ts.isPropertyAccessExpression(node) ? this.methods.behind(node, scope) : [];
    if (methods.length > 0) return methods;
    const values = this.read(node, scope);
    const [declaration] = this.source.origins.declarationsOf(node);
    const origin = declaration && this.source.origins.packageOf(declaration);
    const name = origin && nameOf(declaration as ts.NamedDeclaration);
    return origin ? [{ kind: 'foreign', origin, name: name ?? '' }] : values;
  }

  /** `undefined` if a spread hides which argument is where. */
  argumentsOf(call: ts.CallExpression | ts.NewExpression, scope: Scope): Arguments | undefined {
    if (call.arguments?.some(ts.isSpreadElement)) return undefined;
    return (call.arguments ?? []).map((argument) => {
      let values: Values | undefined;
      return () => (values ??= this.read(argument, scope));
    });
  }

  /** The scope inside a function. Without `args`, its parameters are known only by their types. */
  enter({ node, scope, self, instance }: Closure, args: Arguments | undefined): Scope {
    const parameters = node.parameters.filter((it) => nameOf(it) !== 'this' && !it.dotDotDotToken);
    const bound = args ? parameters : [];
    return {
      owner: node,
      parent: scope,
      self: self ?? scope?.self,
      instance: instance ?? scope?.instance,
      bindings: new Map(bound.map((it, index) => [it, args?.[index] ?? (() => UNDEFINED)])),
    };
  }

  judgeIn(scope: Scope): Judge {
    return new Conditions(this.source.origins, (expression) => this.read(expression, scope));
  }

  private byType(node: ts.Node): Values {
    return unknown(() => this.source.checker.getTypeAtLocation(node));
  }

  private valuesOf(node: ts.Expression, scope: Scope): Values | undefined {
    if (ts.isIdentifier(node) && node.text === 'undefined') return UNDEFINED;
    if (ts.isIdentifier(node)) return this.variable(node, scope);
    if (node.kind === ts.SyntaxKind.ThisKeyword) return scope.instance && [scope.instance];
    if (ts.isStringLiteralLike(node)) return constant(node.text);
    if (node.kind === ts.SyntaxKind.NullKeyword) return constant(null);
    if (ts.isLiteralTypeLiteral(node)) return this.literal(node);
    if (ts.isAwaitExpression(node)) return this.known(this.read(node.expression, scope), node);
    if (ts.isPropertyAccessExpression(node)) return this.property(node, scope);
    if (ts.isElementAccessExpression(node)) return this.element(node, scope);
    if (ts.isObjectLiteralExpression(node)) return this.object(node, scope);
    if (ts.isConditionalExpression(node)) return this.choice(node, scope);
    if (ts.isBinaryExpression(node)) return this.fallback(node, scope);
    if (ts.isCallExpression(node)) return this.call(node, scope);
    if (hasBody(node))
      return [{ kind: 'function', node, scope: scope === TOP_SCOPE ? undefined : scope }];
    if (!ts.isNewExpression(node)) return undefined;
    const type = this.methods.typeOfNew(node);
    return isError(type) ? this.exceptions.read(node, type, scope) : undefined;
  }

  private literal(node: ts.Node): Values | undefined {
    const { checker } = this.source;
    const value = constantIn(checker.getTypeAtLocation(node), checker);
    return value === undefined ? undefined : constant(value);
  }

  /** An argument's own type says more than its parameter's. A variable's type says the most. */
  private variable(node: ts.Identifier, scope: Scope): Values | undefined {
    const values = this.variables.read(node, scope);
    const [declaration] = this.source.origins.declarationsOf(node);
    return declaration && ts.isParameter(declaration) ? values : this.known(values, node);
  }

  /** Keeps what is known, and gives the rest the type that `node` has. */
  private known(values: Values | undefined, node: ts.Node): Values | undefined {
    if (!values) return undefined;
    const known = values.filter(({ kind }) => kind !== 'unknown');
    return known.length === values.length ? values : [...known, ...this.byType(node)];
  }

  private property(node: ts.PropertyAccessExpression, scope: Scope): Values | undefined {
    const found = this.read(node.expression, scope).map((it) => propertyOf(it, node.name.text));
    if (found.every((it) => it !== undefined)) return found.flat();
    const declared = this.variables.read(node, scope);
    if (declared) return this.known(declared, node);
    const [declaration] = this.source.origins.declarationsOf(node);
    const isMethod =
      declaration && (ts.isMethodDeclaration(declaration) || ts.isMethodSignature(declaration));
    const methods = isMethod ? this.methods.behind(node, scope) : [];
    const closures = methods.filter((it) => it.kind === 'function');
    return closures.length > 0 ? closures : undefined;
  }

  /** A key that is not known may be any of an object's keys. */
  private element(node: ts.ElementAccessExpression, scope: Scope): Values | undefined {
    const objects = this.read(node.expression, scope);
    if (!objects.every(isTable)) return undefined;
    const found = this.read(node.argumentExpression, scope).flatMap((key) =>
      objects.flatMap((it) => {
        if (isFixed(key)) return [propertyOf(it, String(key.value))];
        return [...[...it.properties.keys()].map((name) => propertyOf(it, name)), UNDEFINED];
      }),
    );
    return found.every((it) => it !== undefined) ? found.flat() : undefined;
  }

  private object(node: ts.ObjectLiteralExpression, scope: Scope): Values {
    const properties = new Map<string, Values>();
    let isOpen = false;
    for (const member of node.properties) {
      const [spread, ...others] = ts.isSpreadAssignment(member)
        ? this.read(member.expression, scope)
        : [];
      const name = this.keyOf(member, scope);
      if (spread && isTable(spread) && others.length === 0)
        for (const key of spread.properties.keys())
          properties.set(key, propertyOf(spread, key) ?? []);
      else if (name !== undefined) properties.set(name, this.memberOf(member, scope));
      else {
        // What is spread or computed may replace the earlier properties.
        properties.clear();
        isOpen = true;
      }
    }
    return [
      {
        kind: 'object',
        properties,
        isOpen,
        type: () => this.source.checker.getTypeAtLocation(node),
      },
    ];
  }

  private keyOf({ name }: ts.ObjectLiteralElementLike, scope: Scope): string | undefined {
    if (!name || !ts.isComputedPropertyName(name)) return nameOf({ name });
    const [key, ...others] = this.read(name.expression, scope);
    return key?.kind === 'constant' && others.length === 0 ? String(key.value) : undefined;
  }

  private memberOf(member: ts.ObjectLiteralElementLike, scope: Scope): Values {
    if (ts.isPropertyAssignment(member)) return this.read(member.initializer, scope);
    if (ts.isShorthandPropertyAssignment(member)) return this.read(member.name, scope);
    const isMethod = ts.isMethodDeclaration(member) && hasBody(member);
    return isMethod ? [{ kind: 'function', node: member, scope }] : this.byType(member);
  }

  private choice(
    { condition, whenTrue, whenFalse }: ts.ConditionalExpression,
    scope: Scope,
  ): Values {
    const isTrue = this.judgeIn(scope).isTrue(condition);
    return [
      ...(isTrue === false ? [] : this.read(whenTrue, scope)),
      ...(isTrue === true ? [] : this.read(whenFalse, scope)),
    ];
  }

  /** `a ?? b` and `a || b`. */
  private fallback(node: ts.BinaryExpression, scope: Scope): Values | undefined {
    const isOr = node.operatorToken.kind === ts.SyntaxKind.BarBarToken;
    if (!isOr && node.operatorToken.kind !== ts.SyntaxKind.QuestionQuestionToken) return undefined;
    const isMissing = (it: Value): boolean => isFixed(it) && (isOr ? !it.value : it.value == null);
    const left = this.read(node.left, scope);
    const mayMiss = left.some((it) => isMissing(it) || isTruthy(it) === undefined);
    const kept = left
      .filter((it) => !isMissing(it))
      .flatMap((it) =>
        it.kind === 'unknown' ? unknown(() => it.type().getNonNullableType()) : it,
      );
    return mayMiss ? [...kept, ...this.read(node.right, scope)] : kept;
  }

  private call(node: ts.CallExpression, scope: Scope): Values | undefined {
    const callee = unwrap(node.expression);
    const name = lastNameOf(callee) ?? '';
    const receiver = (): Values =>
      ts.isPropertyAccessExpression(callee) ? this.read(callee.expression, scope) : [];
    const args = this.argumentsOf(node, scope);
    if (name === 'bind' && node.arguments.length === 1) return receiver();
    if (isInheritedCheck(callee, this.source)) return constant(true);
    if (GETTERS.has(name)) {
      const found = receiver().map((it) => propertyOf(it, GETTERS.get(name) as string));
      return found.every((it) => it !== undefined) ? found.flat() : undefined;
    }
    const results = this.calleesOf(callee, scope).flatMap((it): Values => {
      if (it.kind === 'function') {
        if (!this.isWorthFollowing(node)) return this.byType(node);
        const [instance, ...others] = it.self && isError(it.self) ? receiver() : [];
        const isKnown = instance?.kind === 'exception' && others.length === 0;
        return this.resultsOf(isKnown ? { ...it, instance } : it, args);
      }
      const known =
        it.kind === 'foreign' && args && resultOfBuiltIn(it, receiver, args, this.source.checker);
      return known || this.byType(node);
    });
    return results.length > 0 ? distinct(this.known(results, node) as Values) : undefined;
  }

  /** Following every call would read most of the app again for each value. */
  private isWorthFollowing(call: ts.CallExpression): boolean {
    const { checker } = this.source;
    const type = checker.getTypeAtLocation(call);
    if (!type.getProperty('then') && !isAnything(type))
      return this.running.size < MAX_HELPER_DEPTH || isFailure(type);
    return settledTypesOf(checker, type).some(
      (it) => isFailure(it) || isAnything(it) || it.flags & ts.TypeFlags.BooleanLike,
    );
  }
}

/** An object whose keys are all known. One that starts empty is there to be filled. */
function isTable(value: Value): value is ObjectValue {
  return value.kind === 'object' && !value.isOpen && value.properties.size > 0;
}

function isFailure(type: ts.Type): boolean {
  return type.isUnion() ? type.types.some(isFailure) : isError(type) || isReply(type);
}
