import type ts from 'typescript';
import type { InferredFailure, InferredMethod } from '../swagger/inferred/metadata.types.js';
import { ExceptionMappers } from './exception-mappers.js';
import { FailureWriter } from './failures.js';
import type { Gaps } from './gaps.js';
import { changesResult } from './interceptors.js';
import { MethodFailures } from './method-failures.js';
import type { Handler } from './neighbours/nest-handlers.js';
import { ResultReader } from './results.js';
import type { ClassNode } from './source/classes.js';
import type { Source } from './source/source.js';
import { cached, nameOf } from './source/syntax.js';
import { distinct } from './throws/value-keys.js';
import { ValueReader } from './throws/value-reader.js';
import type { Value, Values } from './throws/value.js';
import { sortedSet } from './types/schemas.js';
import type { TypeReader } from './types/type-reader.js';

/** Puts the result and the failures of one method together. */
export class MethodReader {
  private readonly values: ValueReader;
  private readonly failures: MethodFailures;
  private readonly mappers: ExceptionMappers;
  private readonly writer: FailureWriter;
  private readonly results: ResultReader;
  /** Many handlers share the failures of one service. */
  private readonly described = new Map<Value, InferredFailure[]>();

  constructor(
    private readonly source: Source,
    types: TypeReader,
    private readonly gaps: Gaps,
  ) {
    this.values = new ValueReader(source);
    this.failures = new MethodFailures(source, this.values);
    this.mappers = new ExceptionMappers(source, this.values);
    this.writer = new FailureWriter(source, this.values, types);
    this.results = new ResultReader(source, this.values, types, this.writer);
  }

  /** `undefined` for a handler that is inherited from a package. */
  handler(node: ClassNode, { name, signature }: Handler): InferredMethod | undefined {
    const { classes } = this.source;
    const [handler] = this.values.methods.on(classes.instanceTypeOf(node), name);
    if (handler?.kind !== 'function') return undefined;
    const { results, replies } = this.results.read(handler, signature.getReturnType());
    const failures = [...this.failures.ofHandler(handler, classes.chainOf(node)), ...replies];
    return { results, ...this.describe(failures, handler.node) };
  }

  /** `undefined` if the class does not have this method of a guard, a pipe or an interceptor. */
  enhancer(node: ClassNode, name: string): InferredMethod | undefined {
    const type = this.source.classes.instanceTypeOf(node);
    const failures = this.failures.ofEnhancer(type, name);
    if (!failures) return undefined;
    const method = this.describe(failures, node);
    const [closure] = name === 'intercept' ? this.values.methods.on(type, name) : [];
    if (closure?.kind !== 'function' || !changesResult(closure, this.source, this.values))
      return method;
    const reason = `${nameOf(node)} may change results, so a route that has it sends anything.`;
    this.gaps.add(
      closure.node,
      `${reason} If it keeps their type, declare CallHandler<T> and Observable<T>.`,
    );
    return { ...method, changesResult: true };
  }

  private describe(found: Values, place: ts.Node): InferredMethod {
    const values = distinct(found);
    const gaps = values.filter((it) => it.kind === 'gap');
    for (const { node, reason } of gaps) this.gaps.add(node, reason);
    const failures = values.flatMap((it) =>
      cached(this.described, it, () => this.asSent(it, place)),
    );
    // Swagger UI shows the first example, and the app's own failures say more than a database's.
    const sorted = sortedSet(failures).sort(
      (a, b) => Number(a.kind === 'database') - Number(b.kind === 'database'),
    );
    return { failures: sorted, hasGaps: gaps.length > 0 || undefined };
  }

  private asSent(failure: Value, place: ts.Node): InferredFailure[] {
    const mapped = this.mappers.apply(failure);
    if (!mapped) return this.writer.describe(failure, place);
    return mapped
      .flatMap((it) => this.writer.describe(it, place))
      .map((it) => ({ ...it, isMapped: true }));
  }
}
