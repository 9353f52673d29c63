import ts from 'typescript';
import type {
  InferredType,
  Serialization,
  SerializedMember,
} from '../../swagger/inferred/metadata.types.js';
import type { Schema } from '../../swagger/openapi.types.js';
import type { Gaps } from '../gaps.js';
import { isLeftOutOfInstances, rulesOf, strategyOf } from '../neighbours/class-transformer.js';
import { asLoaded, isEntity } from '../neighbours/typeorm.js';
import { classOf } from '../source/classes.js';
import { constantIn } from '../source/literals.js';
import { LANGUAGE } from '../source/origins.js';
import type { Source } from '../source/source.js';
import { nameOf } from '../source/syntax.js';
import {
  alternativesOf,
  isAbsent,
  isAnything,
  isPromise,
  typeOfProperty,
} from '../source/type-tests.js';
import { isSkippedByJson, type Member, membersOf } from './members.js';
import { ANYTHING, constantSchema, NULL, objectOf, STRING, unionOf } from './schemas.js';
import { nestsTooDeep, schemaNameOf } from './type-names.js';

/** How many properties the types that one result is the first to use may have in all. */
const MAX_PROPERTIES = 10_000;
/** How deep types with no name may nest. */
const MAX_DEPTH = 20;

/** Describes types as JSON carries them, and collects the named ones. */
export class TypeReader {
  private readonly keys = new Map<ts.Type, string>();
  private readonly named = new Map<string, InferredType>();
  /** Named types wait here, since a chain of entities may be longer than the call stack. */
  private readonly waiting: ts.Type[] = [];
  private readonly open = new Set<ts.Type>();
  private readonly checker: ts.TypeChecker;
  private properties = 0;
  private place!: ts.Node;

  constructor(
    private readonly source: Source,
    private readonly gaps: Gaps,
  ) {
    this.checker = source.checker;
  }

  /** The schema of a union of `types`. What cannot be described is reported at `place`. */
  read(types: readonly ts.Type[], place: ts.Node): Schema {
    this.properties = 0;
    this.place = place;
    this.open.clear();
    const schema = this.eitherOf(types);
    for (let next = this.waiting.shift(); next; next = this.waiting.shift()) this.define(next);
    return schema;
  }

  namedTypes(): Record<string, InferredType> {
    return Object.fromEntries([...this.named].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** The checker spreads `Role | null` into the members of `Role`, which are gathered again here. */
  private eitherOf(types: readonly ts.Type[]): Schema {
    const gathered = types.map((type) => {
      const isMember = type.flags & ts.TypeFlags.EnumLiteral;
      const whole = isMember ? this.checker.getBaseTypeOfLiteralType(type) : type;
      const isComplete =
        !this.open.has(whole) && alternativesOf(whole).every((it) => types.includes(it));
      return isComplete ? whole : type;
    });
    return unionOf([...new Set(gathered)].map((it) => this.schemaOf(it)));
  }

  private schemaOf(type: ts.Type): Schema {
    const simple = this.simpleSchemaOf(type);
    if (simple) return simple;
    if (!this.keys.has(type)) {
      const isTooLarge = this.properties > MAX_PROPERTIES || this.open.size > MAX_DEPTH;
      if (isTooLarge || nestsTooDeep(type, this.checker))
        return this.giveUp(
          'has a type that is too large, so a part of it is documented as anything',
        );
      // Only a schema with a name can refer to itself.
      const name = schemaNameOf(type, this.source) ?? (this.open.has(type) ? 'Nested' : undefined);
      if (!name) return this.structureOf(type);
      this.reserve(type, name);
    }
    return { $ref: `#/components/schemas/${this.keys.get(type)}` };
  }

  private simpleSchemaOf(type: ts.Type): Schema | undefined {
    const { TypeFlags } = ts;
    // A bigint is sent only if the app has taught JSON how.
    if (isAnything(type) || type.flags & (TypeFlags.BigIntLike | TypeFlags.Never)) return ANYTHING;
    // In a list, JSON writes null for what it cannot carry.
    if (isAbsent(type) || type.flags & TypeFlags.Null || isSkippedByJson(type)) return NULL;
    const constant = constantIn(type, this.checker);
    if (constant !== undefined) return constantSchema(constant);
    if (type.flags & TypeFlags.Boolean) return { type: 'boolean' };
    if (type.isUnion()) return undefined;
    if (type.flags & TypeFlags.StringLike) return STRING;
    if (type.flags & TypeFlags.NumberLike) return { type: 'number' };
    if (type.flags & TypeFlags.Instantiable) {
      const constraint = this.checker.getBaseConstraintOfType(type);
      return constraint && constraint !== type ? this.schemaOf(constraint) : ANYTHING;
    }
    // A brand, as in `string & { __brand: 'Id' }`, exists only for the compiler.
    const branded = type.isIntersection() && type.types.find((it) => this.isBrandable(it));
    if (branded) return this.schemaOf(branded);
    if (this.isBuiltIn(type, 'Date')) return { type: 'string', format: 'date-time' };
    // JSON writes `{}` for these, but a serializer or an interceptor may write their content.
    const isOpaque = this.isBuiltIn(type, 'Map', 'Set', 'ReadonlyMap', 'ReadonlySet', 'Object');
    return isOpaque || isPromise(type) ? ANYTHING : undefined;
  }

  private structureOf(type: ts.Type): Schema {
    this.open.add(type);
    const schema = type.isUnion()
      ? this.eitherOf(type.types)
      : (this.jsonOf(type) ?? this.listOf(type) ?? this.recordOf(type));
    this.open.delete(type);
    return schema;
  }

  private jsonOf(type: ts.Type): Schema | undefined {
    const signatures = typeOfProperty(this.checker, type, 'toJSON')?.getCallSignatures() ?? [];
    const [result, ...others] = new Set(signatures.map((it) => it.getReturnType()));
    if (!result) return undefined;
    if (others.length > 0)
      return this.giveUp(
        'has a type with several forms of toJSON, which is documented as anything',
      );
    const isItself = result === type || result.isTypeParameter();
    return isItself ? this.recordOf(type) : this.schemaOf(result);
  }

  private listOf(type: ts.Type): Schema | undefined {
    const isList = this.checker.isArrayLikeType(type) && type.getProperty('concat');
    if (!isList) return undefined;
    const items = this.schemaOf(type.getNumberIndexType() ?? this.checker.getAnyType());
    if (!this.checker.isTupleType(type)) return { type: 'array', items };
    const { minLength, fixedLength, combinedFlags } = (type as ts.TupleTypeReference).target;
    const isOpen = combinedFlags & ts.ElementFlags.Variable;
    return { type: 'array', items, minItems: minLength, ...(!isOpen && { maxItems: fixedLength }) };
  }

  private recordOf(type: ts.Type): Schema {
    const members = membersOf(type, this.source).filter(({ isWritten }) => isWritten);
    const indexes = this.checker.getIndexInfosOfType(type).map((it) => it.type);
    // Any value but null fits the type `{}`, and a list fits `object`.
    if (members.length + indexes.length === 0) return ANYTHING;
    const schema = objectOf(
      members.map((member) => {
        const { schema, isOptional } = this.propertyOf(member);
        // `Omit<User, 'hash'>` may be an instance of `User`, of which a serializer sends less.
        const mayBeLeftOut =
          !classOf(type) && isLeftOutOfInstances(member.declaration, this.source);
        return { name: member.name, schema, isOptional: isOptional || mayBeLeftOut };
      }),
    );
    if (indexes.length === 0) return schema;
    return { ...schema, additionalProperties: unionOf(indexes.map((it) => this.presentOf(it))) };
  }

  private propertyOf({ type, isOptional, declaration }: Member): {
    schema: Schema;
    isOptional: boolean;
  } {
    this.properties++;
    const property = { schema: this.presentOf(type), isOptional };
    return declaration ? asLoaded(property, declaration, this.source) : property;
  }

  /** A property's schema. JSON leaves the key out if its value is `undefined` or a function. */
  private presentOf(type: ts.Type): Schema {
    const all = alternativesOf(type);
    const present = all.filter((it) => !isAbsent(it) && !isSkippedByJson(it));
    return present.length === all.length ? this.schemaOf(type) : this.eitherOf(present);
  }

  private reserve(type: ts.Type, name: string): void {
    let key = name;
    for (let count = 2; this.named.has(key); count++) key = `${name}-${count}`;
    this.keys.set(type, key);
    this.named.set(key, { name, schema: ANYTHING });
    this.waiting.push(type);
  }

  private define(type: ts.Type): void {
    const key = this.keys.get(type) as string;
    const { name } = this.named.get(key) as InferredType;
    const schema = this.structureOf(type);
    const node = classOf(type);
    this.named.set(key, {
      name,
      schema,
      isEntity: (node && isEntity(node, this.source)) || undefined,
      serialization: this.serializationOf(type),
    });
  }

  private serializationOf(type: ts.Type): Serialization | undefined {
    const node = classOf(type);
    if (!node || this.source.origins.packageOf(node) || this.listOf(type)) return undefined;
    const declared = this.source.classes.chainOf(node).flatMap(declaredMembersOf);
    const members = membersOf(type, this.source).flatMap((member): [string, SerializedMember][] => {
      // A class from `PickType` or `OmitType` has members that its parent class declares.
      const own = declared.filter((it) => nameOf(it) === member.name);
      const declarations = own.length > 0 || !member.declaration ? own : [member.declaration];
      const { isTransformed, isUncertain, ...rules } = rulesOf(declarations, this.source);
      if (!member.isWritten && !rules.expose) return [];
      // The serializer calls a method that is exposed.
      const sent = member.type.getCallSignatures()[0]?.getReturnType();
      const { schema, isOptional } = isTransformed
        ? { schema: ANYTHING, isOptional: true }
        : this.propertyOf(sent ? { ...member, type: sent } : member);
      const optional = (isOptional || isUncertain) && { isOptional: true as const };
      return [[member.name, { schema, ...optional, ...rules }]];
    });
    return { strategy: strategyOf(node, this.source), members: Object.fromEntries(members) };
  }

  private isBrandable(type: ts.Type): boolean {
    const primitive = ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike;
    return (type.flags & primitive) !== 0 || this.isBuiltIn(type, 'Date');
  }

  private isBuiltIn(type: ts.Type, ...names: string[]): boolean {
    const { name = '', declarations = [] } = type.getSymbol() ?? {};
    const { origins } = this.source;
    return names.includes(name) && declarations.some((it) => origins.packageOf(it) === LANGUAGE);
  }

  private giveUp(reason: string): Schema {
    this.gaps.add(this.place, `${nameOf(this.place as ts.NamedDeclaration) ?? 'This'} ${reason}.`);
    return ANYTHING;
  }
}

/** The members of a class, with the parameters of its constructor, which may be members too. */
function declaredMembersOf({ members }: ts.ClassLikeDeclaration): ts.NamedDeclaration[] {
  return members.flatMap((it): ts.NamedDeclaration[] =>
    ts.isConstructorDeclaration(it) ? [...it.parameters] : [it],
  );
}
