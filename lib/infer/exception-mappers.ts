import ts from 'typescript';
import type { Source } from './source/source.js';
import { findAll, hasBody, nameOf, unwrap } from './source/syntax.js';
import type { ValueReader } from './throws/value-reader.js';
import { type Closure, isUndefined, TOP_SCOPE, type Value, type Values } from './throws/value.js';

/**
 * Applies the app's `mapException` to its own exception classes. `withJsend` runs that option too,
 * but it has none of those classes, so a test with `instanceof` would never pass there.
 */
export class ExceptionMappers {
  private readonly mappers: Closure[];

  constructor(
    { classes }: Source,
    private readonly values: ValueReader,
  ) {
    this.mappers = classes.files
      .filter(({ text }) => text.includes('mapException'))
      .flatMap((file) => findAll(file, isOption))
      .flatMap((option) => this.functionsOf(option))
      .filter((it) => it.kind === 'function');
  }

  /** What is sent for `failure`. It stays as it is, unless a function answers for certain. */
  apply(failure: Value): Values {
    if (failure.kind !== 'exception' || failure.classes.length === 0) return [failure];
    const answers = this.mappers.map((it) => this.values.resultsOf(it, [() => [failure]]));
    const answer = answers.find((it) => it.some((value) => !isUndefined(value)));
    return answer?.every(({ kind }) => kind === 'reply' || kind === 'exception')
      ? answer
      : [failure];
  }

  private functionsOf(option: ts.NamedDeclaration): Values {
    if (hasBody(option)) return [{ kind: 'function', node: option }];
    const value = ts.isShorthandPropertyAssignment(option)
      ? option.name
      : (option as ts.PropertyAssignment).initializer;
    if (!value) return [];
    const list = unwrap(value);
    const elements = ts.isArrayLiteralExpression(list) ? list.elements : [list];
    return elements.flatMap((it) => this.values.read(it, TOP_SCOPE));
  }
}

function isOption(node: ts.Node): node is ts.NamedDeclaration {
  return (
    (ts.isObjectLiteralElement(node) || ts.isClassElement(node)) && nameOf(node) === 'mapException'
  );
}
