import ts from 'typescript';
import type {
  InferredClass,
  InferredMethod,
  Metadata,
} from '../swagger/inferred/metadata.types.js';
import { ExceptionMappers } from './exception-mappers.js';
import { FailureWriter } from './failures.js';
import { type Gap, Gaps } from './gaps.js';
import { changesResult } from './interceptors.js';
import { ENHANCER_METHODS, MethodFailures } from './method-failures.js';
import { addressOf, handlersOf } from './neighbours/nest-handlers.js';
import { ResultReader } from './results.js';
import { type ClassNode, isAbstract } from './source/classes.js';
import { readSource, type Source } from './source/source.js';
import { nameOf } from './source/syntax.js';
import { distinct } from './throws/value-keys.js';
import { ValueReader } from './throws/value-reader.js';
import type { Values } from './throws/value.js';
import { sortedSet } from './types/schemas.js';
import { TypeReader } from './types/type-reader.js';

export interface Inference {
  readonly metadata: Metadata;
  readonly gaps: readonly Gap[];
}

/** Reads the results and the failures of a program's handlers, guards, pipes and interceptors. */
export function inferMetadata(program: ts.Program): Inference {
  return new MetadataBuilder(readSource(program)).build();
}

class MetadataBuilder {
  private readonly gaps = new Gaps();
  private readonly values: ValueReader;
  private readonly types: TypeReader;
  private readonly failures: MethodFailures;
  private readonly mappers: ExceptionMappers;
  private readonly writer: FailureWriter;
  private readonly results: ResultReader;

  constructor(private readonly source: Source) {
    this.values = new ValueReader(source);
    this.types = new TypeReader(source, this.gaps);
    this.failures = new MethodFailures(source, this.values);
    this.mappers = new ExceptionMappers(source, this.values);
    this.writer = new FailureWriter(source, this.values, this.types);
    this.results = new ResultReader(source, this.values, this.types, this.writer);
  }

  build(): Inference {
    const classes = this.source.classes.all.flatMap((node) => this.classOf(node) ?? []);
    return {
      metadata: { format: 1, classes, types: this.types.namedTypes() },
      gaps: this.gaps.list(),
    };
  }

  private classOf(node: ClassNode): InferredClass | undefined {
    const name = nameOf(node);
    if (!name || isAbstract(node)) return undefined;
    const type = this.source.classes.instanceTypeOf(node);
    const methods = [...this.enhancersOf(node, type), ...this.handlersOf(node, type)];
    if (methods.length === 0) return undefined;
    return { name, ...addressOf(node, this.source), methods: Object.fromEntries(methods) };
  }

  private handlersOf(node: ClassNode, type: ts.Type): [string, InferredMethod][] {
    const owners = this.source.classes.chainOf(node);
    return handlersOf(node, this.source).flatMap(({ name, returnType }) =>
      this.values.methods.on(type, name).flatMap((handler): [string, InferredMethod][] => {
        if (handler.kind !== 'function') return [];
        const { results, replies } = this.results.read(handler, returnType);
        const failures = [...this.failures.ofHandler(handler, owners), ...replies];
        return [[name, { results, ...this.describe(failures, handler.node) }]];
      }),
    );
  }

  private enhancersOf(node: ClassNode, type: ts.Type): [string, InferredMethod][] {
    return ENHANCER_METHODS.flatMap((name): [string, InferredMethod][] => {
      const failures = this.failures.ofEnhancer(type, name);
      if (!failures) return [];
      const [closure] = this.values.methods.on(type, name);
      const changes =
        name === 'intercept' &&
        closure?.kind === 'function' &&
        changesResult(closure, this.source, this.values);
      if (changes)
        this.gaps.add(
          closure.node,
          `${nameOf(node)} may change results, so those of its routes are anything.`,
        );
      return [[name, { ...this.describe(failures, node), changesResult: changes || undefined }]];
    });
  }

  private describe(found: Values, place: ts.Node): Pick<InferredMethod, 'failures' | 'hasGaps'> {
    const sent = distinct(found).flatMap((it) => this.mappers.apply(it));
    const gaps = sent.filter((it) => it.kind === 'gap');
    for (const { node, reason } of gaps) this.gaps.add(node, reason);
    return {
      failures: sortedSet(sent.flatMap((it) => this.writer.describe(it, place))),
      hasGaps: gaps.length > 0 || undefined,
    };
  }
}
