import { isDeepStrictEqual } from 'node:util';
import {
  asEntity,
  type Collection,
  collectionsOf,
  entitiesOf,
  type Entity,
  type EntityData,
  type EntityManager,
  rowKeyOf,
  withRelations,
} from './orm.js';
import { changesOf, isChanged, reload, resetCollection, storedItems } from './restore.js';
import { Writes } from './writes.js';

export interface RestoreOptions {
  /** Entities that calls have loaded and may pass to later ones. */
  readonly handedOn: readonly Entity[];
  /** Whether the calls' unflushed changes are kept, as they are within one transaction. */
  readonly keepsChanges: boolean;
}

/**
 * The entities that the calls of a batch share, such as the user. Separate requests would each load
 * them afresh, so they are reset to the database's state between calls.
 */
export class SharedEntities {
  /** The entities that were loaded before the batch began. */
  readonly ofBatch: ReadonlySet<Entity>;
  /** Entities with stale snapshots: a write was rolled back, or went through another object. */
  readonly outdated = new Writes();
  /**
   * Maps each deleted entity to the `CallUnit` that deleted it, or to `this` if its row was gone.
   */
  readonly deleted = new Map<Entity, object>();
  // Unflushed changes from before the batch, which a restore must not discard.
  private readonly unsaved = new Set<Entity>();
  private readonly givenChanges = new Map<Entity, EntityData>();
  private readonly givenItems = new Map<Collection, Entity[]>();

  /** `source` is the entity manager of the code around the batch. */
  constructor(readonly source: EntityManager) {
    this.ofBatch = new Set(entitiesOf(source));
    for (const entity of withRelations(this.ofBatch)) {
      if (!this.isStored(entity)) this.unsaved.add(entity);
      this.givenChanges.set(entity, changesOf(entity, source));
      for (const collection of collectionsOf(entity)) {
        if (isChanged(collection)) this.givenItems.set(collection, collection.getItems(false));
      }
    }
  }

  isStored(entity: Entity): boolean {
    return this.source.getUnitOfWork(false).getOriginalEntityData(entity) !== undefined;
  }

  /** Whether the entity is stored, or the code around the batch means to store it. */
  exists(entity: Entity): boolean {
    return this.isStored(entity) || (this.unsaved.has(entity) && !this.deleted.has(entity));
  }

  needsRestore(options: RestoreOptions): boolean {
    const { keepsChanges } = options;
    return [...this.reachable(options)].some(
      (entity) =>
        this.outdated.entities.has(entity) ||
        this.wrongCollections(entity, keepsChanges).length > 0 ||
        (!keepsChanges && this.leftKeys(entity).length + this.leftRelations(entity).length > 0),
    );
  }

  /** `em` reads the rows. `loaded` may include entities that a call detached from shared ones. */
  async restore(
    options: RestoreOptions,
    em: EntityManager,
    loaded: readonly Entity[],
  ): Promise<void> {
    const { keepsChanges } = options;
    const entities = this.reachable(options);
    for (const entity of entities) this.undelete(entity);
    const stored = [...loaded, ...entities].filter((entity) => this.isStored(entity));
    const rows = new Map(stored.map((entity) => [rowKeyOf(entity), entity]));
    const objectFor = (related: Entity): Entity => {
      const known = rows.get(rowKeyOf(related));
      if (known) for (const entity of withRelations([known])) entities.add(entity);
      // `em` is temporary, so a later lazy load must use the batch's entity manager.
      else related.__helper.__em = this.source;
      return known ?? related;
    };
    for (const entity of entities) {
      const discarded = keepsChanges ? [] : this.leftKeys(entity);
      const isWrong = discarded.length > 0 || this.outdated.entities.has(entity);
      if (!isWrong || !this.isStored(entity)) continue;
      const before = this.outdated.entities.get(entity);
      if (await reload(entity, { em, discarded, before, objectFor })) continue;
      this.source.getUnitOfWork(false).unsetIdentity(entity);
      this.deleted.set(entity, this);
    }
    const remaining = [...entities].filter((entity) => this.isStored(entity));
    this.restoreRelations(remaining, keepsChanges);
    this.outdated.clear();
  }

  private reachable({ handedOn }: RestoreOptions): Set<Entity> {
    const removed = [...this.outdated.collections.values()].flatMap((items) => items ?? []);
    return withRelations([...this.ofBatch, ...handedOn, ...removed]);
  }

  /** The ORM forgets an entity when its deletion is flushed, even if that is then rolled back. */
  private undelete(entity: Entity): void {
    const before = this.outdated.entities.get(entity);
    if (!before || this.isStored(entity)) return;
    this.source.getUnitOfWork(false).register(entity, before);
    this.deleted.delete(entity);
  }

  private restoreRelations(entities: readonly Entity[], keepsChanges: boolean): void {
    const { collections } = this.outdated;
    // Resetting one side of a relation renews the other side's snapshot, so read all sides first.
    const resets = entities
      .flatMap((entity) => this.wrongCollections(entity, keepsChanges))
      .map((collection) => {
        const stored = collections.has(collection)
          ? collections.get(collection)
          : collection.getSnapshot();
        const items = storedItems(collection, stored)?.filter((item) => this.exists(item));
        return { collection, items };
      });
    for (const { collection, items } of resets) resetCollection(collection, items);
    if (keepsChanges) return;
    for (const entity of entities) {
      for (const name of this.leftRelations(entity)) entity[name] = null;
    }
  }

  /** The keys of the entity's snapshot that a call has changed and not flushed. */
  private leftKeys(entity: Entity): string[] {
    const given = this.givenChanges.get(entity) ?? {};
    return Object.entries(changesOf(entity, this.source))
      .filter(([key, value]) => !(key in given && isDeepStrictEqual(given[key], value)))
      .map(([key]) => key);
  }

  /** The inverse one-to-one relations that point to an entity which a call never stored. */
  private leftRelations(entity: Entity): string[] {
    return entity.__helper.__meta.relations
      .filter(({ name, kind, owner }) => {
        const related = kind === '1:1' && !owner ? asEntity(entity[name]) : undefined;
        return related !== undefined && !this.exists(related);
      })
      .map(({ name }) => name);
  }

  private wrongCollections(entity: Entity, keepsChanges: boolean): Collection[] {
    return collectionsOf(entity).filter((collection) => {
      if (this.outdated.collections.has(collection)) return true;
      if (keepsChanges || !isChanged(collection)) return false;
      const given = this.givenItems.get(collection);
      const items = collection.getItems(false);
      return given?.length !== items.length || given.some((item, at) => item !== items[at]);
    });
  }
}
