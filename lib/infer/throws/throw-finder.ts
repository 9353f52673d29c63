import ts from 'typescript';
import { classOf } from '../source/classes.js';
import type { Source } from '../source/source.js';
import {
  excerpt,
  firstNameOf,
  hasModifier,
  isAssignment,
  lastNameOf,
  unwrap,
} from '../source/syntax.js';
import { isAnything } from '../source/type-tests.js';
import { type Call, ForeignCalls } from './foreign-calls.js';
import type { Foreign } from './methods.js';
import { failuresOf, merge, NO_FAILURE, type Outcome, Outcomes } from './outcomes.js';
import { reachable } from './reachable.js';
import { distinct, keyOf } from './value-keys.js';
import type { ValueReader } from './value-reader.js';
import {
  type Arguments,
  type Closure,
  gap,
  type Scope,
  UNEXPECTED,
  type Value,
  type Values,
} from './value.js';

/** How long a chain of calls may be, and how many calls are read for one handler. */
const MAX_DEPTH = 100;
const MAX_CALLS = 200_000;

/** The state of one function, or of one `try` block in it. */
interface Frame {
  readonly scope: Scope;
  readonly thrown: Value[];
  /** A promise that is returned without `await` passes every `catch` on the way. */
  readonly rejected: Value[];
  /** What the promises in each variable may reject with, until something waits for them. */
  readonly held: Map<string, Values>;
}

/** The failures of a package's method that the project inherits, such as Passport's `canActivate`. */
export type InheritedFailures = (method: string, self: ts.Type) => Values;

/** Finds what a function may throw or reject with, through all the code that it calls. */
export class ThrowFinder {
  private readonly outcomes = new Outcomes();
  private readonly foreignCalls: ForeignCalls;
  /** The running calls that `outcomes` does not know of. */
  private readonly unremembered = new Set<string>();
  private depth = 0;
  private calls = 0;

  constructor(
    private readonly source: Source,
    private readonly values: ValueReader,
    private readonly inheritedFailures: InheritedFailures,
  ) {
    this.foreignCalls = new ForeignCalls(source, values, (callee, args) =>
      this.invoke(callee, args),
    );
  }

  failuresOf(closure: Closure, args?: Arguments): Values {
    const search = (): Values => distinct(failuresOf(this.invoke(closure, args)));
    if (this.depth > 0) return search();
    this.calls = 0;
    return this.outcomes.settle(search);
  }

  private invoke(callee: Value, args?: Arguments): Outcome {
    if (callee.kind === 'rejecter') callee.reasons.push(...(args?.[0]?.() ?? []));
    if (callee.kind !== 'function') return NO_FAILURE;
    const { node, scope } = callee;
    if (this.depth > MAX_DEPTH || ++this.calls > MAX_CALLS)
      return {
        thrown: gap(node, 'The calls that lead here are too many to follow.'),
        rejected: [],
      };
    // A helper such as `inTransaction(work)` may be used again inside its own callback.
    const given = this.outcomes.isRunning(callee) ? (args ?? []).flatMap((it) => it()) : [];
    const callbacks = given.filter(({ kind }) => kind === 'function');
    if (!scope && callbacks.length === 0)
      return this.outcomes.of(callee, args, (known) => this.run(callee, known));
    // The outcome depends on a scope or on those callbacks, so it is not remembered.
    const key = keyOf([callee, ...callbacks]);
    if (this.unremembered.has(key)) return NO_FAILURE;
    this.unremembered.add(key);
    const outcome = this.run(callee, args);
    this.unremembered.delete(key);
    return outcome;
  }

  private run(closure: Closure, args: Arguments | undefined): Outcome {
    const { node } = closure;
    const frame: Frame = {
      scope: this.values.enter(closure, args),
      thrown: [],
      rejected: [],
      held: new Map(),
    };
    this.depth++;
    if (ts.isBlock(node.body)) this.runBlock(node.body, frame);
    else frame.rejected.push(...this.visit(node.body, frame));
    this.depth--;
    const isAsync = hasModifier(node, ts.ModifierFlags.Async) && !node.asteriskToken;
    return merge([isAsync ? { thrown: [], rejected: failuresOf(frame) } : frame]);
  }

  private runBlock(block: ts.Block, frame: Frame): void {
    for (const step of reachable(block, this.values.judgeIn(frame.scope)).steps) {
      if (ts.isTryStatement(step)) {
        this.runTry(step, frame);
        continue;
      }
      const pending = this.visit(step, frame);
      if (ts.isThrowStatement(step))
        frame.thrown.push(...this.values.thrownBy(step.expression, frame.scope));
      else if (ts.isReturnStatement(step)) frame.rejected.push(...pending);
      else if (ts.isForOfStatement(step.parent)) this.iterate(step.parent, pending, frame);
    }
  }

  private iterate(
    { awaitModifier, initializer }: ts.ForOfStatement,
    pending: Values,
    frame: Frame,
  ): void {
    if (awaitModifier) frame.thrown.push(...pending);
    else if (ts.isVariableDeclarationList(initializer))
      hold(frame, initializer.declarations[0]?.name.getText(), pending);
  }

  /** The `catch` block is read once for each failure, so that its conditions can tell them apart. */
  private runTry({ tryBlock, catchClause, finallyBlock }: ts.TryStatement, frame: Frame): void {
    const thrown = catchClause ? [UNEXPECTED] : frame.thrown;
    this.runBlock(tryBlock, { ...frame, thrown });
    for (const failure of catchClause ? distinct(thrown) : []) {
      const { variableDeclaration, block } = catchClause as ts.CatchClause;
      let isRead = false;
      const caught = (): Values => {
        isRead = true;
        return [failure];
      };
      const bindings = new Map(variableDeclaration ? [[variableDeclaration, caught]] : []);
      this.runBlock(block, {
        ...frame,
        scope: { owner: catchClause, parent: frame.scope, self: frame.scope.self, bindings },
      });
      if (!isRead) break;
    }
    if (finallyBlock) this.runBlock(finallyBlock, frame);
  }

  /** Notes what an expression throws. Returns what its value may reject with later. */
  private visit(node: ts.Node, frame: Frame): Values {
    if (ts.isIdentifier(node)) return frame.held.get(node.text) ?? [];
    if (ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isTypeNode(node)) return [];
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) return this.visitCall(node, frame);
    if (ts.isPropertyAccessExpression(node)) return this.visitAccess(node, frame);
    if (ts.isPropertyAssignment(node)) return this.visit(node.initializer, frame);
    const pending = this.childrenOf(node, frame.scope).flatMap((child) => this.visit(child, frame));
    if (ts.isAwaitExpression(node) || ts.isYieldExpression(node)) frame.thrown.push(...pending);
    else if (ts.isVariableDeclaration(node)) hold(frame, node.name.getText(), pending);
    else if (isAssignment(node)) hold(frame, firstNameOf(node.left), pending);
    else if (!ts.isVoidExpression(node)) return pending;
    return [];
  }

  private childrenOf(node: ts.Node, scope: Scope): ts.Node[] {
    if (ts.isConditionalExpression(node)) {
      const isTrue = this.values.judgeIn(scope).isTrue(node.condition);
      if (isTrue !== undefined) return [node.condition, isTrue ? node.whenTrue : node.whenFalse];
    }
    const children: ts.Node[] = [];
    const add = (child: ts.Node): void => void children.push(child);
    // A text that is joined from thousands of parts would overflow the call stack.
    let last = node;
    for (; ts.isBinaryExpression(last); last = last.left) add(last.right);
    if (last === node) ts.forEachChild(node, add);
    return last === node ? children : [last, ...children.reverse()];
  }

  private visitAccess(node: ts.PropertyAccessExpression, frame: Frame): Values {
    const pending = this.visit(node.expression, frame);
    if (!this.source.classes.hasGetterNamed(node.name.text)) return pending;
    const getters = this.values.methods
      .behind(node, frame.scope)
      .filter((it) => it.kind === 'function' && ts.isGetAccessor(it.node));
    return [...pending, ...note(frame, merge(getters.map((it) => this.invoke(it as Closure))))];
  }

  private visitCall(node: ts.CallExpression | ts.NewExpression, frame: Frame): Values {
    const call: Call = {
      node,
      scope: frame.scope,
      ofReceiver: this.visit(node.expression, frame),
      ofArguments: (node.arguments ?? []).map((it) => this.visit(it, frame)),
    };
    if (lastNameOf(node.expression) === 'push')
      hold(frame, firstNameOf(node.expression), call.ofArguments.flat());
    const outcomes = this.calleesOf(call).map((callee) => this.outcomeOf(callee, call));
    return note(frame, merge(outcomes));
  }

  private calleesOf({ node, scope }: Call): readonly (Value | Foreign)[] {
    const { methods } = this.values;
    if (ts.isCallExpression(node)) {
      if (node.expression.kind === ts.SyntaxKind.ImportKeyword) return [];
      const isSuper = node.expression.kind === ts.SyntaxKind.SuperKeyword;
      return isSuper
        ? methods.superConstructorOf(node, scope)
        : this.values.calleesOf(node.expression, scope);
    }
    const [declaration] = this.source.origins.declarationsOf(node.expression);
    const origin = declaration && this.source.origins.packageOf(declaration);
    if (origin) return [{ kind: 'foreign', origin, name: lastNameOf(node.expression) ?? '' }];
    const type = methods.typeOfNew(node);
    const owner = classOf(type);
    return owner ? methods.constructorOf(owner, type) : [];
  }

  private outcomeOf(callee: Value | Foreign, call: Call): Outcome {
    const { node, scope } = call;
    if (callee.kind === 'foreign')
      return merge([
        this.foreignCalls.outcomeOf(callee, call),
        this.indirectOutcomeOf(callee, call),
      ]);
    // `handlers[name]?.()` calls nothing for a name that is missing.
    if (callee.kind === 'constant') return NO_FAILURE;
    // A function that is given a promise is taken to pass its failure on.
    const given = { thrown: [], rejected: call.ofArguments.flat() };
    if (callee.kind === 'function' || callee.kind === 'rejecter') {
      const args = this.values.argumentsOf(node, scope);
      return merge([
        given,
        this.invoke(callee, args),
        args ? NO_FAILURE : this.foreignCalls.callbacksOf(call),
      ]);
    }
    const unknown = this.isPossiblyOwn(node)
      ? gap(node, `The call of ${excerpt(node.expression)} is not followed.`)
      : [];
    return merge([
      given,
      this.foreignCalls.callbacksOf(call),
      { thrown: unknown, rejected: call.ofReceiver },
    ]);
  }

  /** `fn.call(…)` and `fn.apply(…)` run `fn`, and `super.canActivate(…)` may run a strategy. */
  private indirectOutcomeOf({ name }: Foreign, { node, scope }: Call): Outcome {
    const callee = unwrap(node.expression);
    if (!ts.isPropertyAccessExpression(callee)) return NO_FAILURE;
    if (name === 'call' || name === 'apply')
      return merge(this.values.read(callee.expression, scope).map((it) => this.invoke(it)));
    const isInherited = callee.expression.kind === ts.SyntaxKind.SuperKeyword;
    return {
      thrown: [],
      rejected: isInherited && scope.self ? this.inheritedFailures(name, scope.self) : [],
    };
  }

  private isPossiblyOwn({ expression }: Call['node']): boolean {
    const { checker, classes, origins } = this.source;
    // A function whose type a package declares, such as a compiled template, is that package's.
    const [signature] = checker
      .getTypeAtLocation(expression)
      .getNonNullableType()
      .getCallSignatures();
    if (signature?.declaration && origins.packageOf(signature.declaration)) return false;
    const callee = unwrap(expression);
    if (!ts.isPropertyAccessExpression(callee)) return true;
    // A method of an `any` value can be the project's only if one of its classes has that name.
    return (
      !isAnything(checker.getTypeAtLocation(callee.expression)) ||
      classes.hasMethodNamed(callee.name.text)
    );
  }
}

function hold({ held }: Frame, name: string | undefined, pending: Values): void {
  if (name && pending.length > 0) held.set(name, [...(held.get(name) ?? []), ...pending]);
}

/** Notes what is thrown at once, and returns the rest. */
function note(frame: Frame, { thrown, rejected }: Outcome): Values {
  frame.thrown.push(...thrown);
  return rejected;
}
