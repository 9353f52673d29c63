import {
  arrayCheck,
  type CompiledType,
  LEAF_CHECKS,
  mismatch,
  objectCheck,
  unionCheck,
} from './checks.js';
import { checkDefinition } from './definition-check.js';
import type { TypeDefinition, TypeDefinitions } from './definition.js';
import { Mismatch } from './errors.js';
import { runValidator } from './validator.js';

/** Turns type definitions into closures, so that a check never reads a definition. */
export class TypeCompiler {
  // Each entry is registered before its `check` is compiled, so that an alias can refer to itself.
  private readonly aliases = new Map<string, { check?: CompiledType }>();
  private readonly ancestors = new Set<TypeDefinition>();

  constructor(
    private readonly typeDefs: TypeDefinitions,
    private readonly unknownAlias: 'throw' | 'mismatch',
  ) {
    for (const name of Object.keys(typeDefs)) this.aliases.set(name, {});
    for (const [name, alias] of this.aliases) {
      alias.check = this.compile(`typeDefs.${name}`, typeDefs[name] as TypeDefinition);
    }
    for (const name of this.aliases.keys()) this.refuseAliasLoop(name);
  }

  /** Throws for a mistake in the definition, naming it by `place`. */
  compile(place: string, definition: TypeDefinition): CompiledType {
    checkDefinition(place, definition);
    if (this.ancestors.has(definition)) {
      throw new TypeError(`${place}: a definition cannot contain itself. Use an Alias.`);
    }
    this.ancestors.add(definition);
    try {
      return withPresence(definition, withValidator(definition, this.structure(place, definition)));
    } finally {
      this.ancestors.delete(definition);
    }
  }

  /** An action's `args` are the fields of one object. */
  compileArguments(action: string, fields: TypeDefinitions): CompiledType {
    return this.compile(`${action} args`, { type: 'Object', fields });
  }

  private structure(place: string, definition: TypeDefinition): CompiledType {
    switch (definition.type) {
      case 'Object':
        return objectCheck(this.members(place, definition.fields));
      case 'Union':
        return unionCheck(this.members(place, definition.variants));
      case 'Array':
        return arrayCheck(this.compile(`${place}[]`, definition.element));
      case 'Alias':
        return this.alias(place, definition.alias);
      default:
        return LEAF_CHECKS[definition.type];
    }
  }

  private members(place: string, members: TypeDefinitions): Map<string, CompiledType> {
    if (Object.hasOwn(members, '__proto__')) {
      throw new TypeError(`${place}: "__proto__" cannot be the name of a field or variant.`);
    }
    return new Map(
      Object.entries(members).map(([name, member]) => [
        name,
        this.compile(`${place}.${name}`, member),
      ]),
    );
  }

  private alias(place: string, name: string): CompiledType {
    const alias = this.aliases.get(name);
    if (alias) return (value) => (alias.check as CompiledType)(value);
    if (this.unknownAlias === 'mismatch') return () => mismatch('type_error_not_an_alias');
    throw new TypeError(`${place}: the alias "${name}" is unknown. Add it to batch.typeDefs.`);
  }

  private refuseAliasLoop(start: string): void {
    const seen = new Set<string>();
    let next = this.typeDefs[start];
    while (next?.type === 'Alias') {
      if (seen.has(next.alias)) {
        throw new TypeError(
          `typeDefs.${start}: these aliases only name each other: ${[...seen].join(', ')}.`,
        );
      }
      seen.add(next.alias);
      next = this.typeDefs[next.alias];
    }
  }
}

function withValidator(definition: TypeDefinition, check: CompiledType): CompiledType {
  const validator = definition.validator?.bind(definition);
  if (!validator) return check;
  return (value) => {
    const checked = check(value);
    return checked instanceof Mismatch || checked == null
      ? checked
      : runValidator(validator, checked);
  };
}

function withPresence({ type, nullable }: TypeDefinition, check: CompiledType): CompiledType {
  if (nullable) return (value) => (value == null ? value : check(value));
  // An alias's target decides whether `null` is allowed.
  if (type === 'Alias') return check;
  return (value) => (value == null ? mismatch('mandatory_input_is_null_error') : check(value));
}
