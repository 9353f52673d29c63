// TypeORM 0.3: where an entity's declared types say more than a loaded row holds.
// Guarded by test/suites/infer.
import ts from 'typescript';
import type { Schema } from '../../swagger/openapi.types.js';
import type { ClassNode } from '../source/classes.js';
import type { Decorators } from '../source/decorators.js';
import { optionOf } from '../source/literals.js';
import type { Source } from '../source/source.js';
import { NULL, STRING, unionOf } from '../types/schemas.js';

// Drivers read these as text, whatever the property's type is.
const TEXT_COLUMNS = new Set(['bigint', 'int8', 'decimal', 'numeric', 'money', 'date']);

interface Property {
  readonly schema: Schema;
  readonly isOptional: boolean;
}

export function isEntity(node: ClassNode, { classes, decorators }: Source): boolean {
  return classes
    .chainOf(node)
    .some(({ members }) => members.some((it) => decorators.from('typeorm', it).length > 0));
}

/** Widens a property to what its column or relation can hold. */
export function asLoaded(property: Property, declaration: ts.Node, source: Source): Property {
  let { schema, isOptional } = property;
  const decoratorsOf = (node: ts.Node): ReturnType<Decorators['from']> =>
    source.decorators.from('typeorm', node);
  if (!ts.isPropertyDeclaration(declaration)) return property;
  const own = decoratorsOf(declaration);
  // TypeORM fills in nothing but columns and relations.
  if (own.length === 0 && !declaration.initializer)
    isOptional ||= declaration.parent.members.some((it) => decoratorsOf(it).length > 0);
  for (const { name, call } of own) {
    const option = (key: string): unknown => optionOf(call, key, source.checker);
    const isToOne = /^((One|Many)ToOne|TreeParent)$/.test(name);
    if (
      isToOne ||
      /^((One|Many)ToMany|TreeChildren|VirtualColumn)$/.test(name) ||
      option('select') === false
    )
      isOptional = true;
    if (option('nullable') ?? (isToOne || /^(DeleteDate|Virtual)Column$/.test(name)))
      schema = unionOf([schema, NULL]);
    const [first] = call.arguments;
    const column = first && ts.isStringLiteralLike(first) ? first.text : option('type');
    const hasTransformer = /\btransformer\b/.test(call.getText());
    if (TEXT_COLUMNS.has(String(column)) && !hasTransformer) schema = unionOf([schema, STRING]);
  }
  return { schema, isOptional };
}
