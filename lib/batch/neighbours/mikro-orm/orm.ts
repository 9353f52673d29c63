// What we know of MikroORM 6 and 7. test/suites/mikro-orm fails when it changes.
import { types } from 'node:util';
import { isObject } from '../../../core/support/values.js';
import { hasMethods } from '../call-store.js';

/** An entity's columns, in the form that the ORM compares. */
export type EntityData = Record<string, unknown>;

export interface Property {
  readonly name: string;
  readonly kind: string;
  readonly owner?: boolean;
  readonly mappedBy?: string;
  /** For a column of an embeddable: the property that holds it, and its name there. */
  readonly embedded?: readonly [string, string];
}

export interface Metadata {
  readonly class: object;
  readonly className: string;
  readonly root: Metadata;
  readonly properties: Readonly<Record<string, Property | undefined>>;
  readonly relations: readonly Property[];
  readonly comparableProps: readonly Property[];
  readonly versionProperty?: string;
}

export interface Entity {
  [property: string]: unknown;
  /** What `wrap(entity, true)` returns. We cannot import `wrap`. */
  readonly __helper: {
    readonly __meta: Metadata;
    __em?: EntityManager;
    getSchema(): string | undefined;
    getSerializedPrimaryKey(): string;
    toReference(): object;
  };
}

export interface Collection {
  readonly owner: Entity;
  readonly property: Property;
  readonly constructor: {
    create(owner: Entity, name: string, items: undefined, isInitialized: false): unknown;
  };
  isDirty(): boolean;
  getItems(check: false): Entity[];
  /** The items at the last load or flush. `undefined` if they were replaced before loading. */
  getSnapshot(): Entity[] | undefined;
  takeSnapshot(): void;
  addWithoutPropagation(item: Entity): void;
  removeWithoutPropagation(item: Entity): void;
}

export interface ChangeSet {
  readonly type: 'create' | 'update' | 'update_early' | 'delete' | 'delete_early';
  readonly entity: Entity;
}

export interface UnitOfWork {
  getIdentityMap(): Iterable<Entity> & { store(entity: Entity): void };
  getOriginalEntityData(entity: Entity): EntityData | undefined;
  getChangeSets(): ChangeSet[];
  getCollectionUpdates(): Collection[];
  persist(entity: Entity, visited: undefined, options: { checkRemoveStack: true }): void;
  register(entity: Entity, snapshot: EntityData): unknown;
  unsetIdentity(entity: Entity): void;
}

export interface OrmEvent {
  readonly em: EntityManager;
  readonly uow: UnitOfWork;
  readonly transaction?: object;
}

export interface EntityManager {
  readonly name: string;
  readonly global: boolean;
  fork(options: object): EntityManager;
  findOne(type: object, where: Entity, options: object): Promise<Entity | null>;
  getContext(validate: false): EntityManager;
  getUnitOfWork(useContext: false): UnitOfWork;
  getEventManager(): { registerSubscriber(subscriber: object): void };
  getComparator(): {
    prepareEntity(entity: Entity): EntityData;
    diffEntities(type: object, before: EntityData, after: EntityData): EntityData;
  };
}

export type FindContext = (name: string) => EntityManager | undefined;

export interface Orm {
  readonly em: EntityManager;
  readonly config: {
    get(key: 'context'): FindContext;
    set(key: 'context', value: FindContext): void;
  };
}

const UNIT_OF_WORK_METHODS: readonly (keyof UnitOfWork)[] = [
  'getIdentityMap',
  'getOriginalEntityData',
  'getChangeSets',
  'getCollectionUpdates',
  'persist',
  'register',
  'unsetIdentity',
];

export function isOrm(value: unknown): value is Orm {
  return hasMethods(value, 'getMetadata', 'connect') && hasMethods((value as Orm).em, 'fork');
}

export function checkVersion({ em }: Orm): void {
  const isKnown =
    hasMethods(em, 'getUnitOfWork', 'getComparator') &&
    hasMethods(em.getUnitOfWork(false), ...UNIT_OF_WORK_METHODS);
  if (isKnown) return;
  throw new Error(
    "Actions work with MikroORM 6 and 7, and this app has another version. With it, one call could store another call's changes. Install MikroORM 6 or 7, or remove the actions.",
  );
}

/** MikroORM 7 tells subscribers of savepoints too. */
export function isSavepoint({ transaction }: OrmEvent): boolean {
  return transaction !== undefined && 'savepointName' in transaction;
}

export function isDeletion({ type }: ChangeSet): boolean {
  return type === 'delete' || type === 'delete_early';
}

/** The entity that a value is, or that it wraps as a `Ref`. */
export function asEntity(value: unknown): Entity | undefined {
  // A nestjs-cls proxy provider may throw when it is read.
  if (!isObject(value) || types.isProxy(value)) return undefined;
  if (hasMethods(value, 'unwrap', 'getEntity')) return asEntity(value.entity);
  const isEntity = '__helper' in value && isObject(value.__meta) && !value.__meta.embeddable;
  return isEntity ? (value as unknown as Entity) : undefined;
}

export function entitiesOf(em: EntityManager): Entity[] {
  return [...em.getUnitOfWork(false).getIdentityMap()];
}

export function collectionsOf(entity: Entity): Collection[] {
  return entity.__helper.__meta.relations
    .map(({ name }) => entity[name])
    .filter((value): value is Collection => hasMethods(value, 'getSnapshot'));
}

/** These entities, and all that a flush could reach from them. */
export function withRelations(entities: Iterable<Entity>): Set<Entity> {
  const found = new Set(entities);
  for (const entity of found) {
    for (const { name } of entity.__helper.__meta.relations) {
      const related = asEntity(entity[name]);
      if (related) found.add(related);
    }
    for (const collection of collectionsOf(entity)) {
      for (const item of itemsEverIn(collection)) found.add(item);
    }
  }
  return found;
}

/** A collection's items, including those removed since its snapshot. */
export function itemsEverIn(collection: Collection): Entity[] {
  return [...new Set([...(collection.getSnapshot() ?? []), ...collection.getItems(false)])];
}

/** Returns a key that identifies the entity's database row. */
export function rowKeyOf({ __helper: state }: Entity): string {
  return `${state.getSchema()} ${state.__meta.root.className} ${state.getSerializedPrimaryKey()}`;
}
