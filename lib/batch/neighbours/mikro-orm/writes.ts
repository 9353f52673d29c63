import type { Collection, Entity, EntityData, UnitOfWork } from './orm.js';

/** Entities and collections that were flushed, each with the snapshot that it had before. */
export class Writes {
  readonly entities = new Map<Entity, EntityData | undefined>();
  readonly collections = new Map<Collection, Entity[] | undefined>();

  addEntity(entity: Entity, before: EntityData | undefined): void {
    if (!this.entities.has(entity)) this.entities.set(entity, before);
  }

  addCollection(collection: Collection, before: Entity[] | undefined): void {
    if (!this.collections.has(collection)) this.collections.set(collection, before);
  }

  /** Notes what a flush is about to write. */
  addFlush(uow: UnitOfWork): void {
    for (const { entity } of uow.getChangeSets()) {
      this.addEntity(entity, uow.getOriginalEntityData(entity));
    }
    for (const collection of uow.getCollectionUpdates()) {
      this.addCollection(collection, collection.getSnapshot());
    }
  }

  addAll({ entities, collections }: Writes): void {
    for (const [entity, before] of entities) this.addEntity(entity, before);
    for (const [collection, before] of collections) this.addCollection(collection, before);
  }

  clear(): void {
    this.entities.clear();
    this.collections.clear();
  }
}
