import ts from 'typescript';
import type { Source } from './source/source.js';
import {
  findAll,
  type FunctionNode,
  hasBody,
  isAssignment,
  lastNameOf,
  unwrap,
} from './source/syntax.js';
import type { ValueReader } from './throws/value-reader.js';
import { type Closure, TOP_SCOPE, type Value } from './throws/value.js';

const MAPPING_OPERATORS =
  /^(map|mapTo|pluck|scan|reduce|toArray|(merge|switch|concat|exhaust)Map)$/;
const RESULT: Value = { kind: 'marker' };

/** Whether an interceptor may send something of another type than the handler's result. */
export function changesResult(intercept: Closure, source: Source, values: ValueReader): boolean {
  if (declaresSameType(intercept.node)) return false;
  return (
    findAll(intercept.node.body, ts.isCallExpression)
      .filter((call) =>
        MAPPING_OPERATORS.test(source.origins.nameIn('rxjs', call.expression) ?? ''),
      )
      // `switchMap(() => next.handle())` only waits for something else first.
      .filter(
        (call) =>
          !findAll(call, ts.isCallExpression).some((it) => lastNameOf(it.expression) === 'handle'),
      )
      .flatMap(({ arguments: [project] }) =>
        project ? values.read(project, { ...TOP_SCOPE, self: intercept.self }) : [],
      )
      .some((it) => it.kind !== 'function' || !keepsShape(it, values))
  );
}

/** `intercept<T>(context, next: CallHandler<T>): Observable<T>` is the app's own word for it. */
function declaresSameType({ parameters: [, next], type }: FunctionNode): boolean {
  const handled = /^CallHandler<(?!any>|unknown>)(\w+)>$/.exec(next?.type?.getText() ?? '')?.[1];
  return handled !== undefined && (type?.getText().includes(`Observable<${handled}>`) ?? false);
}

/** A function that gives back its argument, or that copies it key for key, keeps its shape. */
function keepsShape(closure: Closure, values: ValueReader): boolean {
  const results = values.resultsOf(closure, [() => [RESULT]]);
  const isBuilt = (it: Value): boolean => it.kind === 'object' || it.kind === 'constant';
  return (
    results.includes(RESULT) && !results.some(isBuilt) && !codeOf(closure, values).some(editsKeys)
  );
}

/** A function, and the functions that it calls. */
function codeOf(start: Closure, values: ValueReader): FunctionNode[] {
  const nodes = new Set([start.node]);
  for (const node of nodes) {
    for (const { expression } of findAll(node, ts.isCallExpression))
      for (const it of values.calleesOf(expression, { ...TOP_SCOPE, self: start.self }))
        if (it.kind === 'function' && hasBody(it.node)) nodes.add(it.node);
  }
  return [...nodes];
}

/** Only `copy[key] = …`, for every key of a loop, leaves the keys as they are. */
function editsKeys(code: FunctionNode): boolean {
  if (findAll(code, ts.isDeleteExpression).length > 0) return true;
  return findAll(code, isAssignment).some(({ left, parent }) => {
    const target = unwrap(left);
    if (!ts.isElementAccessExpression(target)) return ts.isPropertyAccessExpression(target);
    const loop = ts.findAncestor(
      parent,
      (it) => ts.isForOfStatement(it) || ts.isForInStatement(it),
    );
    if (!loop || findAll(loop, ts.isIfStatement).length > 0) return true;
    const [key] = findAll(loop.initializer, ts.isIdentifier);
    return key?.text !== target.argumentExpression.getText();
  });
}
