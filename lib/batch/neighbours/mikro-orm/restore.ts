// Ways to bring an entity back to what the database holds. `em.refresh()` would not do: it skips
// collections, loads columns that the app left out, and in MikroORM 6 passes values through toJSON().
import {
  asEntity,
  type Collection,
  type Entity,
  type EntityData,
  type EntityManager,
  itemsEverIn,
  type Metadata,
  rowOf,
} from './orm.js';

interface Reload {
  /** Reads the row. */
  readonly em: EntityManager;
  /** The keys of the snapshot whose unflushed values are to be dropped. */
  readonly discarded: readonly string[];
  /** An earlier snapshot, which may have more keys. */
  readonly before: EntityData | undefined;
  /** Gives the object that is in use for a related row. */
  readonly objectFor: (related: Entity) => Entity;
}

/** The entity's unflushed values. One that is not stored has none. */
export function changesOf(entity: Entity, em: EntityManager): EntityData {
  const stored = em.getUnitOfWork(false).getOriginalEntityData(entity);
  if (!stored) return {};
  const comparator = em.getComparator();
  const type = entity.__helper.__meta.class;
  return comparator.diffEntities(type, stored, comparator.prepareEntity(entity));
}

/** `set([])` on a collection that is not loaded drops its snapshot, and does not mark it dirty. */
export function isChanged(collection: Collection): boolean {
  return collection.isDirty() || collection.getSnapshot() === undefined;
}

/** Reads the columns that a stored entity has loaded again. Gives `false` if its row is gone. */
export async function reload(entity: Entity, options: Reload): Promise<boolean> {
  const { em, discarded, before, objectFor } = options;
  const meta = entity.__helper.__meta;
  const stored = em.getUnitOfWork(false).getOriginalEntityData(entity) as EntityData;
  const loaded = meta.comparableProps
    .map(({ name }) => name)
    .filter((key) => key in stored || (before && key in before));
  // No snapshot has the version.
  const version = meta.versionProperty ? [meta.versionProperty] : [];
  const row = await em.findOne(meta.class, entity, {
    fields: propertiesOf(meta, [...loaded, ...version]),
    schema: entity.__helper.getSchema(),
    populate: false,
    filters: false,
    cache: false,
    disableIdentityMap: true,
    connectionType: 'write',
  });
  if (!row) return false;

  const comparator = em.getComparator();
  const fresh = comparator.prepareEntity(row);
  const outdated = Object.keys(comparator.diffEntities(meta.class, stored, fresh));
  for (const name of propertiesOf(meta, [...outdated, ...discarded, ...version])) {
    const related = asEntity(row[name]);
    if (!related) entity[name] = row[name];
    else if (related === row[name]) entity[name] = objectFor(related);
    else entity[name] = objectFor(related).__helper.toReference();
  }
  for (const key of outdated) stored[key] = fresh[key];
  return true;
}

/** The columns of an embeddable have keys of their own. */
function propertiesOf(meta: Metadata, keys: readonly string[]): string[] {
  const propertyOf = (key: string): string => {
    const holder = meta.properties[key]?.embedded?.[0];
    return holder === undefined ? key : propertyOf(holder);
  };
  return [...new Set(keys.map(propertyOf))];
}

/** What a collection is to hold once its items are restored. `stored` is its last good snapshot. */
export function storedItems(
  collection: Collection,
  stored: Entity[] | undefined,
): Entity[] | undefined {
  const { kind, mappedBy = '' } = collection.property;
  if (!stored || kind !== '1:m') return stored;
  // A flush leaves this snapshot as it was, so each item's foreign key decides.
  return [...new Set([...stored, ...itemsEverIn(collection)])].filter((item) => {
    const parent = asEntity(item[mappedBy]);
    return parent ? rowOf(parent) === rowOf(collection.owner) : item[mappedBy] !== null;
  });
}

/** Without `items`, the collection becomes one that is not loaded. */
export function resetCollection(collection: Collection, items: Entity[] | undefined): void {
  const { owner, property } = collection;
  if (!items) {
    collection.constructor.create(owner, property.name, undefined, false);
    return;
  }
  for (const item of collection.getItems(false)) collection.removeWithoutPropagation(item);
  for (const item of items) collection.addWithoutPropagation(item);
  collection.takeSnapshot();
}
