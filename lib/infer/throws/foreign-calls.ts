// Promises, rxjs 7 and Node: how their functions pass on the failures of the project's callbacks.
// Guarded by test/infer/control-flow.spec.ts.
import ts from 'typescript';
import { isSynchronous, violationsOf } from '../neighbours/databases.js';
import { LANGUAGE } from '../source/origins.js';
import type { Source } from '../source/source.js';
import { excerpt, unwrap } from '../source/syntax.js';
import { isFunction, isObservable, isPromise } from '../source/type-tests.js';
import type { Foreign } from './methods.js';
import { failuresOf, merge, NO_FAILURE, type Outcome } from './outcomes.js';
import type { ValueReader } from './value-reader.js';
import { distinct } from './value-keys.js';
import { type Arguments, gap, type Scope, UNEXPECTED, type Value, type Values } from './value.js';

/** What these throw reaches no caller. */
const DETACHED =
  /^(set(Timeout|Interval|Immediate)|queueMicrotask|nextTick|on|once|addListener|subscribe)$/;

export interface Call {
  readonly node: ts.CallExpression | ts.NewExpression;
  readonly scope: Scope;
  /** What the promise or observable before the dot may reject with. */
  readonly ofReceiver: Values;
  /** The same for each argument. */
  readonly ofArguments: readonly Values[];
}

type Invoke = (callee: Value, args?: Arguments) => Outcome;

/** Says how a call to a package may fail. A package is taken to run each callback that it gets. */
export class ForeignCalls {
  constructor(
    private readonly source: Source,
    private readonly values: ValueReader,
    private readonly invoke: Invoke,
  ) {}

  outcomeOf(callee: Foreign, call: Call): Outcome {
    const rejected =
      callee.origin === 'rxjs'
        ? this.ofRxjs(callee.name, call)
        : callee.origin === LANGUAGE
          ? this.ofPromise(callee.name, call)
          : undefined;
    if (rejected) return { thrown: [], rejected };
    const callbacks = this.callbacksOf(call);
    if (DETACHED.test(callee.name)) return NO_FAILURE;
    const own = this.ownFailuresOf(callee, call);
    const outcome = merge([
      callbacks,
      isSynchronous(callee.origin) ? { thrown: own, rejected: [] } : { thrown: [], rejected: own },
      { thrown: [], rejected: [...call.ofReceiver, ...call.ofArguments.flat()] },
    ]);
    const isLater =
      outcome.thrown.length > 0 && (callee.origin === 'rxjs' || this.isAsync(call.node));
    return isLater ? { thrown: [], rejected: failuresOf(outcome) } : outcome;
  }

  /** The outcome of running each function among a call's arguments. */
  callbacksOf({ node, scope }: Call): Outcome {
    const callbacks = (node.arguments ?? []).flatMap((it) => this.functionsIn(it, scope));
    return merge(callbacks.map((it) => this.invoke(it)));
  }

  private ofPromise(name: string, call: Call): Values | undefined {
    const { node, scope, ofReceiver } = call;
    const [first, second] = node.arguments ?? [];
    if (name === 'allSettled') return [];
    if (!first) return undefined;
    if (name === 'reject') return this.values.thrownBy(first, scope);
    if (name === 'catch') return this.recover(ofReceiver, first, scope);
    if (name === 'then' && second) {
      const onSuccess = this.functionsIn(first, scope).flatMap((it) => failuresOf(this.invoke(it)));
      return [...onSuccess, ...this.recover(ofReceiver, second, scope)];
    }
    if (name !== 'Promise') return undefined;
    const reasons: Value[] = [];
    const resolve = (): Values => [];
    const reject = (): Values => [{ kind: 'rejecter', reasons }];
    const outcome = merge(
      this.functionsIn(first, scope).map((it) => this.invoke(it, [resolve, reject])),
    );
    return [...outcome.thrown, ...reasons];
  }

  private ofRxjs(name: string, { node, scope, ofReceiver, ofArguments }: Call): Values | undefined {
    const args = node.arguments ?? [];
    if (name === 'catchError') return [];
    if (name === 'throwError' || name === 'throwIfEmpty') {
      return args
        .slice(0, 1)
        .flatMap((argument) =>
          this.values
            .thrownBy(argument, scope)
            .flatMap((it) => (it.kind === 'function' ? this.values.resultsOf(it) : it)),
        );
    }
    if (name !== 'pipe') return undefined;
    return [...args].reduce((upstream: Values, operator, index) => {
      const handler = this.handlerIn(unwrap(operator));
      return handler
        ? this.recover(upstream, handler, scope)
        : [...upstream, ...(ofArguments[index] ?? [])];
    }, ofReceiver);
  }

  private handlerIn(operator: ts.Expression): ts.Expression | undefined {
    if (!ts.isCallExpression(operator)) return undefined;
    const name = this.source.origins.nameIn('rxjs', operator.expression);
    return name === 'catchError' ? operator.arguments[0] : undefined;
  }

  /** What a handler throws for each failure, and for an error that nobody expected. */
  private recover(failures: Values, handler: ts.Expression, scope: Scope): Values {
    return this.functionsIn(handler, scope).flatMap((callee) =>
      distinct([...failures, UNEXPECTED]).flatMap((it) =>
        failuresOf(this.invoke(callee, [() => [it]])),
      ),
    );
  }

  private functionsIn(argument: ts.Expression, scope: Scope): Values {
    const node = unwrap(argument);
    const isNamed =
      ts.isIdentifier(node) || ts.isPropertyAccessExpression(node) || ts.isCallExpression(node);
    const mayBe = isNamed
      ? isFunction(this.source.checker.getTypeAtLocation(node).getNonNullableType())
      : ts.isFunctionLike(node);
    if (!mayBe) return [];
    return this.values
      .read(node, scope)
      .filter(({ kind }) => kind === 'function' || kind === 'rejecter');
  }

  private ownFailuresOf({ origin, name }: Foreign, { node, scope }: Call): Values {
    if (!ts.isCallExpression(node)) return [];
    if (origin === '@nestjs/cqrs' && name === 'execute')
      return gap(node, `The handler behind ${excerpt(node.expression)} is not followed.`);
    const sql = (): string | undefined => {
      const [first] = node.arguments;
      if (first && ts.isTemplateExpression(first)) return first.head.text;
      const [text, ...others] = first ? this.values.read(first, scope) : [];
      return text?.kind === 'constant' && others.length === 0 ? String(text.value) : undefined;
    };
    return violationsOf(origin, name, node, sql).map((violation) => ({
      kind: 'database',
      violation,
    }));
  }

  private isAsync(node: ts.Node): boolean {
    const type = this.source.checker.getTypeAtLocation(node);
    return isPromise(type) || isObservable(type);
  }
}
