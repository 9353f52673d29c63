import ts from 'typescript';
import { JSEND } from './source/origins.js';
import type { Source } from './source/source.js';
import { findAll, hasBody, nameOf, unwrap } from './source/syntax.js';
import type { ValueReader } from './throws/value-reader.js';
import { isUndefined, TOP_SCOPE, type Value, type Values } from './throws/value.js';

/**
 * Applies the app's `mapException` to its own exception classes. `withJsend` runs that option too,
 * but it has none of those classes, so a test with `instanceof` would never pass there.
 */
export class ExceptionMappers {
  private readonly mappers: Values;

  constructor(
    private readonly source: Source,
    private readonly values: ValueReader,
  ) {
    this.mappers = source.classes.files
      .filter(({ text }) => text.includes('mapException'))
      .flatMap((file) => findAll(file, isOption))
      .flatMap((option) => this.functionsOf(option));
  }

  /** What is sent for `failure`, or `undefined` if the source does not say for certain. */
  apply(failure: Value): Values | undefined {
    const isOwn = failure.kind === 'exception' && failure.classes.length > 0;
    if (!isOwn || this.mappers.length === 0) return undefined;
    for (const mapper of this.mappers) {
      if (mapper.kind !== 'function') return undefined;
      const answers = this.values.resultsOf(mapper, [() => [failure]]);
      if (answers.every(isUndefined)) continue;
      const isCertain = answers.every(({ kind }) => kind === 'reply' || kind === 'exception');
      return isCertain ? answers : undefined;
    }
    return [failure];
  }

  private functionsOf(option: ts.NamedDeclaration): Values {
    if (hasBody(option)) return [{ kind: 'function', node: option }];
    const value = ts.isShorthandPropertyAssignment(option)
      ? option.name
      : (option as ts.PropertyAssignment).initializer;
    if (!value) return [];
    const list = unwrap(value);
    const elements = ts.isArrayLiteralExpression(list) ? list.elements : [list];
    return elements
      .filter((it) => !this.isDatabaseFails(it))
      .flatMap((it) => this.values.read(it, TOP_SCOPE));
  }

  /** That function maps only the errors of databases. */
  private isDatabaseFails(node: ts.Expression): boolean {
    const { origins } = this.source;
    return ts.isCallExpression(node) && origins.nameIn(JSEND, node.expression) === 'databaseFails';
  }
}

function isOption(node: ts.Node): node is ts.NamedDeclaration {
  return (
    (ts.isObjectLiteralElement(node) || ts.isClassElement(node)) && nameOf(node) === 'mapException'
  );
}
