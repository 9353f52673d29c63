// Resets entities to the database's state. `em.refresh()` is not enough: it skips collections,
// loads columns that the app left out, and in MikroORM 6 passes values through toJSON().
import {
  asEntity,
  type Collection,
  type Entity,
  type EntityData,
  type EntityManager,
  itemsEverIn,
  type Metadata,
  rowKeyOf,
} from './orm.js';

interface Reload {
  /** The entity manager that reads the row. */
  readonly em: EntityManager;
  /** The keys of the snapshot whose unflushed values are to be dropped. */
  readonly discarded: readonly string[];
  /** An earlier snapshot, which may have more keys. */
  readonly before: EntityData | undefined;
  /** Returns the object that is already in use for a related row. */
  readonly objectFor: (related: Entity) => Entity;
}

/** Returns the entity's unflushed values, or `{}` if the entity is not stored. */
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

/** Reloads the columns that a stored entity has loaded. Returns `false` if the row is gone. */
export async function reload(entity: Entity, options: Reload): Promise<boolean> {
  const { em, discarded, before, objectFor } = options;
  const meta = entity.__helper.__meta;
  const stored = em.getUnitOfWork(false).getOriginalEntityData(entity) as EntityData;
  const loaded = meta.comparableProps
    .map(({ name }) => name)
    .filter((key) => key in stored || (before && key in before));
  // Snapshots leave out the version column.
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

/** Maps snapshot keys to property names, since each column of an embeddable has its own key. */
function propertiesOf(meta: Metadata, keys: readonly string[]): string[] {
  const propertyOf = (key: string): string => {
    const holder = meta.properties[key]?.embedded?.[0];
    return holder === undefined ? key : propertyOf(holder);
  };
  return [...new Set(keys.map(propertyOf))];
}

/** The items that a restored collection should hold. `stored` is its last valid snapshot. */
export function storedItems(
  collection: Collection,
  stored: Entity[] | undefined,
): Entity[] | undefined {
  const { kind, mappedBy = '' } = collection.property;
  if (!stored || kind !== '1:m') return stored;
  // A flush does not update a one-to-many snapshot, so each item's foreign key decides.
  return [...new Set([...stored, ...itemsEverIn(collection)])].filter((item) => {
    const parent = asEntity(item[mappedBy]);
    return parent ? rowKeyOf(parent) === rowKeyOf(collection.owner) : item[mappedBy] !== null;
  });
}

/** Without `items`, the collection is marked as not loaded. */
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
