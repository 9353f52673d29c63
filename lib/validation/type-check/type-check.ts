import { anObject, checkOptions } from '../../core/support/option-rules.js';
import type { CompiledType } from './checks.js';
import { TypeCompiler } from './compiler.js';
import type { TypeDefinition, TypeDefinitions } from './definition.js';
import { Mismatch, TYPE_ERROR_CODES, type TypeCheckError } from './errors.js';
import { refuse } from './validator.js';

/** The result of `TypeCheck.typeCheck`. */
export type TypeCheckResult = { status: 'ok' } | { status: 'error'; error: TypeCheckError };

/** Checks values against type definitions, outside a batch. */
export class TypeCheck {
  /** Every code of the error tree, under its upper-case name. */
  static readonly EXCEPTION = TYPE_ERROR_CODES;

  private readonly compiler: TypeCompiler;
  private readonly checks = new WeakMap<TypeDefinition, CompiledType>();

  /** `typeDefs` holds the types that aliases name. */
  constructor(options: { typeDefs?: TypeDefinitions } = {}) {
    checkOptions('TypeCheck', options, { typeDefs: anObject });
    this.compiler = new TypeCompiler(options.typeDefs ?? {}, 'mismatch');
  }

  /**
   * For use inside a `validator`. When `guard` is false, it ends the validator and the value is
   * refused with `message`.
   */
  static validate(
    this: void,
    { guard, message }: { guard: boolean; message: string },
  ): { status: 'ok' } {
    return guard ? { status: 'ok' } : refuse(message);
  }

  /** Checks `value`. Each definition is compiled on first use, and a mistake in it throws. */
  typeCheck(value: unknown, type: TypeDefinition): TypeCheckResult {
    let check = this.checks.get(type);
    if (!check) {
      check = this.compiler.compile('typeCheck', type);
      this.checks.set(type, check);
    }
    const checked = check(value);
    return checked instanceof Mismatch
      ? { status: 'error', error: checked.error }
      : { status: 'ok' };
  }
}
