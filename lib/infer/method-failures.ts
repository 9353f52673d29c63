import ts from 'typescript';
import { basePropertiesOf } from './neighbours/exception-classes.js';
import { authGuardOf, isAuthGuardCall, strategiesOf } from './neighbours/guards.js';
import { classOf } from './source/classes.js';
import { NEST } from './source/origins.js';
import type { Source } from './source/source.js';
import { isTruthy } from './throws/conditions.js';
import { ThrowFinder } from './throws/throw-finder.js';
import type { ValueReader } from './throws/value-reader.js';
import { type Closure, TOP_SCOPE, UNDEFINED, unknown, type Values } from './throws/value.js';

export const ENHANCER_METHODS = ['canActivate', 'transform', 'intercept'] as const;

/** Finds the failures of a method in its role: as a handler, a guard, a pipe or an interceptor. */
export class MethodFailures {
  private readonly finder: ThrowFinder;

  constructor(
    private readonly source: Source,
    private readonly values: ValueReader,
  ) {
    this.finder = new ThrowFinder(source, values, (method, self) =>
      method === 'canActivate' ? this.ofPassport(self) : [],
    );
  }

  /** A guard that a decorator makes has no name at run time, so its failures count as the handler's. */
  ofHandler(handler: Closure, owners: readonly ts.Node[]): Values {
    const { decorators } = this.source;
    const parts = [...owners, handler.node, ...handler.node.parameters].flatMap((it) =>
      decorators.partsOf(it),
    );
    return [...this.finder.failuresOf(handler), ...parts.flatMap((it) => this.ofDecoratorPart(it))];
  }

  /** `undefined` if the class has no such method, or only one of a package that is not known here. */
  ofEnhancer(type: ts.Type, method: string): Values | undefined {
    const [closure] = this.values.methods.on(type, method);
    if (closure?.kind !== 'function') {
      const node = classOf(type);
      const isPassport = method === 'canActivate' && node && authGuardOf(node, this.source);
      return isPassport ? this.ofPassport(type) : undefined;
    }
    const mayRefuse = method === 'canActivate' && this.mayRefuse(closure);
    return [
      ...this.finder.failuresOf(closure),
      ...(mayRefuse ? this.nestException('ForbiddenException') : []),
    ];
  }

  private ofDecoratorPart(part: ts.Node): Values {
    const { origins, classes } = this.source;
    if (ts.isClassLike(part)) {
      const type = classes.instanceTypeOf(part);
      return ENHANCER_METHODS.flatMap((method) => this.ofEnhancer(type, method) ?? []);
    }
    // The guard that a class extends is covered by that class.
    if (isAuthGuardCall(part, this.source))
      return ts.isHeritageClause(part.parent.parent) ? [] : this.ofStrategies(part);
    if (
      !ts.isCallExpression(part) ||
      origins.nameIn(NEST, part.expression) !== 'createParamDecorator'
    )
      return [];
    return part.arguments
      .slice(0, 1)
      .flatMap((factory) => this.values.read(factory, TOP_SCOPE))
      .flatMap((it) => (it.kind === 'function' ? this.finder.failuresOf(it) : []));
  }

  /** Passport's guard throws what a strategy throws, or a 401, unless `handleRequest` decides. */
  private ofPassport(guard: ts.Type): Values {
    const node = classOf(guard);
    const mixin = node && authGuardOf(node, this.source);
    if (!mixin) return [];
    const errors = this.ofStrategies(mixin);
    const [handler] = this.values.methods.on(guard, 'handleRequest');
    if (handler?.kind !== 'function')
      return [...errors, ...this.nestException('UnauthorizedException')];
    const anything = (): Values => unknown(() => this.source.checker.getAnyType());
    const failures = this.finder.failuresOf(handler, [
      () => [...errors, ...UNDEFINED],
      anything,
      anything,
      anything,
      anything,
    ]);
    const callsSuper = handler.node.getText().includes('super.handleRequest');
    return callsSuper
      ? [...failures, ...errors, ...this.nestException('UnauthorizedException')]
      : failures;
  }

  private ofStrategies(mixin: ts.CallExpression): Values {
    const { classes } = this.source;
    return strategiesOf(mixin, this.source)
      .flatMap((it) => this.values.methods.on(classes.instanceTypeOf(it), 'validate'))
      .flatMap((it) => (it.kind === 'function' ? this.finder.failuresOf(it) : []));
  }

  private mayRefuse(canActivate: Closure): boolean {
    return this.values.resultsOf(canActivate).some((it) => isTruthy(it) !== true);
  }

  private nestException(base: string): Values {
    const properties = basePropertiesOf(base, [], this.source.checker) ?? new Map<string, Values>();
    return [{ kind: 'exception', name: base, base, classes: [], properties }];
  }
}
