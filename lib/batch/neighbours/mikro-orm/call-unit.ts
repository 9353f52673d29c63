import { isObject } from '../../../core/support/values.js';
import { isPlainObject } from '../../request/objects.js';
import {
  asEntity,
  entitiesOf,
  type Entity,
  type EntityManager,
  isDeletion,
  rowKeyOf,
  type UnitOfWork,
  withRelations,
} from './orm.js';
import type { SharedEntities } from './shared-entities.js';
import type { Writes } from './writes.js';

/** What a unit needs to know of its call. */
export interface UnitCall {
  readonly request: unknown;
  readonly isOver: boolean;
}

export interface UnitParts {
  readonly call: UnitCall;
  readonly shared: SharedEntities;
  /** The units of the batch's calls so far, this one included. */
  readonly units: readonly CallUnit[];
  /** Whether the call shares the batch's middleware, and so the entities that it loaded. */
  readonly inheritsEntities: boolean;
  /** What the call's transaction has flushed. The calls of an atomic batch share this object. */
  readonly uncommitted: Writes;
  /** The unit of the call that dispatched this batch. */
  readonly outer: CallUnit | undefined;
  readonly open: () => EntityManager;
}

// Client input can be large and holds no entities, so these properties are not searched.
const INPUT = new Set(['body', 'query', 'params', 'headers', 'cookies']);

/**
 * A call's unit of work: the entities that the call loads, and the shared ones that it receives.
 */
export class CallUnit {
  private em?: EntityManager;
  private readonly handed = new Set<Entity>();
  private readonly seen = new Set<Entity>();
  private readonly flushed = new Set<Entity>();
  private hasJustLooked = false;

  constructor(readonly parts: UnitParts) {}

  /** Adds the shared entities to the identity map, so that a query returns those same objects. */
  entityManager(): EntityManager {
    const em = this.open();
    // A guard may put an entity on the request at any time, but the ORM asks many times for one
    // query. So search at most once per microtask.
    if (this.hasJustLooked) return em;
    this.hasJustLooked = true;
    queueMicrotask(() => (this.hasJustLooked = false));
    const found = this.findHanded();
    if (found.length === 0) return em;
    const identityMap = em.getUnitOfWork(false).getIdentityMap();
    // The last object stored for a row wins, so the call's own entities go last.
    for (const entity of [...found, ...identityMap]) identityMap.store(entity);
    return em;
  }

  open(): EntityManager {
    return (this.em ??= this.parts.open());
  }

  isFor(em: EntityManager): boolean {
    return this.em === em;
  }

  /** Every entity that the call has loaded, flushed or received. */
  entities(): Entity[] {
    return [...(this.em ? entitiesOf(this.em) : []), ...this.flushed, ...this.handed];
  }

  /** The entities on the call's request, such as `user`, that the batch or its calls loaded. */
  entitiesOnRequest(): Entity[] {
    return entitiesOn(this.parts.call.request).filter((entity) => this.isOfBatch(entity));
  }

  /**
   * Adds the shared entities to the flush, because a nested context or transaction may have begun
   * with an empty identity map.
   */
  beforeFlush(uow: UnitOfWork): void {
    this.findHanded();
    const managed = new Set(uow.getIdentityMap());
    for (const entity of this.handed) {
      if (managed.has(entity) || !this.parts.shared.exists(entity)) continue;
      uow.persist(entity, undefined, { checkRemoveStack: true });
    }
  }

  onFlush(uow: UnitOfWork): void {
    const { shared, uncommitted, outer } = this.parts;
    for (const { type, entity } of uow.getChangeSets()) {
      if (type !== 'create' || (shared.deleted.get(entity) ?? this) === this) continue;
      throw new Error(
        `This flush would insert a ${entity.__helper.__meta.className} again that another call of the batch has deleted.`,
      );
    }
    uncommitted.addFlush(uow);
    outer?.onFlush(uow);
  }

  afterFlush(uow: UnitOfWork): void {
    const { shared, units, outer } = this.parts;
    const changeSets = uow.getChangeSets();
    if (changeSets.length === 0) return;
    const rows = new Map([...this.handed].map((entity) => [rowKeyOf(entity), entity]));
    const running = units.flatMap(({ em, parts }) => (em && !parts.call.isOver ? [em] : []));
    for (const changeSet of changeSets) {
      const { entity } = changeSet;
      this.flushed.add(entity);
      const sharedObject = rows.get(rowKeyOf(entity));
      if (sharedObject && sharedObject !== entity) this.noteOutdated(sharedObject, uow);
      if (!isDeletion(changeSet)) continue;
      shared.deleted.set(entity, this);
      // An entity manager that still held the deleted entity would insert it again.
      for (const em of [shared.source, ...running]) {
        const other = em.getUnitOfWork(false);
        if (other !== uow && sharedObject === entity) other.unsetIdentity(entity);
      }
    }
    outer?.afterFlush(uow);
  }

  afterTransaction(isCommitted: boolean): void {
    const { shared, uncommitted, outer } = this.parts;
    if (!isCommitted) shared.outdated.addAll(uncommitted);
    uncommitted.clear();
    outer?.afterTransaction(isCommitted);
  }

  /** Reloads the entity before the next call, and once more if this write is rolled back. */
  private noteOutdated(entity: Entity, uow: UnitOfWork): void {
    const before = uow.getOriginalEntityData(entity);
    this.parts.shared.outdated.addEntity(entity, before);
    this.parts.uncommitted.addEntity(entity, before);
  }

  /** Returns the shared entities that the call has received since the last search. */
  private findHanded(): Entity[] {
    const { call, shared, inheritsEntities } = this.parts;
    const inherited = inheritsEntities && this.seen.size === 0 ? shared.ofBatch : [];
    const unseen = [...inherited, ...entitiesOn(call.request)].filter((it) => !this.seen.has(it));
    for (const entity of unseen) this.seen.add(entity);
    const found = [...withRelations(unseen.filter((entity) => this.isOfBatch(entity, this)))];
    const existing = found.filter((entity) => shared.exists(entity));
    for (const entity of existing) this.handed.add(entity);
    return existing;
  }

  /**
   * Whether the batch or one of its calls loaded the entity. An entity that the app caches is left
   * out, as it would be from a request's unit of work.
   */
  private isOfBatch(entity: Entity, except?: CallUnit): boolean {
    const { shared, units } = this.parts;
    if (shared.ofBatch.has(entity)) return true;
    return units.some((unit) => unit !== except && unit.entities().includes(entity));
  }
}

/** Searches two levels deep, which finds both `request.user` and `request.auth.user`. */
function entitiesOn(request: unknown): Entity[] {
  if (!isObject(request)) return [];
  return Object.keys(request)
    .filter((key) => !INPUT.has(key))
    .map((key) => request[key])
    .flatMap((value) => (isPlainObject(value) ? Object.values(value) : [value]))
    .flatMap((value) => asEntity(value) ?? []);
}
