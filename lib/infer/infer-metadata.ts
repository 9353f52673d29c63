import type ts from 'typescript';
import type {
  InferredClass,
  InferredMethod,
  Metadata,
} from '../swagger/inferred/metadata.types.js';
import { type Gap, Gaps } from './gaps.js';
import { ENHANCER_METHODS } from './method-failures.js';
import { MethodReader } from './method-reader.js';
import { addressOf, handlersOf } from './neighbours/nest-handlers.js';
import { type ClassNode, isAbstract } from './source/classes.js';
import { readSource } from './source/source.js';
import { nameOf } from './source/syntax.js';
import { ANYTHING } from './types/schemas.js';
import { TypeReader } from './types/type-reader.js';

export interface Inference {
  readonly metadata: Metadata;
  readonly gaps: readonly Gap[];
}

const UNREAD_ENHANCER: InferredMethod = { failures: [], hasGaps: true };
const UNREAD_HANDLER: InferredMethod = {
  results: [{ kind: 'data', data: ANYTHING }],
  ...UNREAD_ENHANCER,
};

/** Reads the results and the failures of a program's handlers, guards, pipes and interceptors. */
export function inferMetadata(program: ts.Program): Inference {
  const source = readSource(program);
  const gaps = new Gaps();
  const types = new TypeReader(source, gaps);
  let reader = new MethodReader(source, types, gaps);

  /** A method that overflows the stack, here or in the checker, costs only its own entry. */
  function tryRead(
    node: ClassNode,
    name: string,
    unread: InferredMethod,
    read: () => InferredMethod | undefined,
  ): [string, InferredMethod][] {
    try {
      const method = read();
      return method ? [[name, method]] : [];
    } catch (error) {
      gaps.add(node, `${nameOf(node)}.${name} could not be read: ${String(error)}`);
      // The old reader still holds the calls that it was in.
      reader = new MethodReader(source, types, gaps);
      return [[name, unread]];
    }
  }

  const classes = source.classes.all.flatMap((node): InferredClass[] => {
    const name = nameOf(node);
    if (!name || isAbstract(node)) return [];
    const methods = [
      ...ENHANCER_METHODS.flatMap((it) =>
        tryRead(node, it, UNREAD_ENHANCER, () => reader.enhancer(node, it)),
      ),
      ...handlersOf(node, source).flatMap((it) =>
        tryRead(node, it.name, UNREAD_HANDLER, () => reader.handler(node, it)),
      ),
    ];
    return methods.length > 0
      ? [{ name, ...addressOf(node, source), methods: Object.fromEntries(methods) }]
      : [];
  });
  return { metadata: { format: 1, classes, types: types.namedTypes() }, gaps: gaps.list() };
}
