import { AsyncLocalStorage } from 'node:async_hooks';
import type { CallStore, Carrier, StoreCall, StoreOrigin } from '../call-store.js';
import { CallUnit } from './call-unit.js';
import {
  checkVersion,
  type EntityManager,
  type FindContext,
  isOrm,
  isSavepoint,
  type Orm,
  type OrmEvent,
} from './orm.js';
import { SharedEntities } from './shared-entities.js';
import { Writes } from './writes.js';

interface OrmScope {
  /** Returns the running code's entity manager, given the entity manager of the app's context. */
  readonly resolve: (context: EntityManager | undefined) => EntityManager | undefined;
  readonly unit?: CallUnit;
  /** Set while an atomic call's middleware borrows the transaction's entity manager. */
  readonly isLent?: boolean;
}

interface BatchState {
  readonly shared: SharedEntities;
  readonly outer: CallUnit | undefined;
  readonly units: CallUnit[];
  /** The calls whose requests may hold entities that have not been restored since. */
  readonly unrestored: CallUnit[];
  /** The latest restore. New calls wait for it. */
  restoring?: Promise<void>;
  latest?: StoreCall;
}

const FORK = { keepTransactionContext: true, disableContextResolution: true };

/** Gives each call a unit of work of its own, so that no call flushes another's changes. */
export class MikroOrmStore implements CallStore {
  private readonly scopes = new AsyncLocalStorage<OrmScope | undefined>();
  private readonly findContext: FindContext;
  private readonly batches = new WeakMap<StoreOrigin, BatchState>();
  /** A transaction flushes and ends after its last call, outside that call's async context. */
  private readonly lastUnits = new WeakMap<EntityManager, CallUnit>();

  /** The `context` option is where the ORM asks for the running code's entity manager. */
  private constructor(private readonly orm: Orm) {
    checkVersion(orm);
    this.findContext = orm.config.get('context');
    orm.config.set('context', (name) => {
      const context = this.findContext(name);
      const scope = name === orm.em.name ? this.scopes.getStore() : undefined;
      return scope ? scope.resolve(context) : context;
    });
    const afterTransaction = (isCommitted: boolean) => (event: OrmEvent) => {
      if (!isSavepoint(event)) this.unitOf(event)?.afterTransaction(isCommitted);
    };
    orm.em.getEventManager().registerSubscriber({
      beforeFlush: (event: OrmEvent) => this.unitOf(event)?.beforeFlush(event.uow),
      onFlush: (event: OrmEvent) => this.unitOf(event)?.onFlush(event.uow),
      afterFlush: (event: OrmEvent) => this.unitOf(event)?.afterFlush(event.uow),
      afterTransactionCommit: afterTransaction(true),
      afterTransactionRollback: afterTransaction(false),
    });
  }

  static find(providers: readonly unknown[]): MikroOrmStore[] {
    return [...new Set(providers.filter(isOrm))].map((orm) => new MikroOrmStore(orm));
  }

  /**
   * Leaves a call's scope, which another request can enter through a pooled connection that the
   * call's middleware opened.
   */
  readonly beforeGuards = (): void => {
    if (this.scopes.getStore()?.isLent) this.scopes.enterWith(undefined);
  };

  beginBatch(batch: StoreOrigin): void {
    this.stateOf(batch);
  }

  /** The code around the batch may flush too, and must not store what the last calls have left. */
  endBatch(batch: StoreOrigin): Promise<void> | undefined {
    const state = this.stateOf(batch);
    if (!state.latest || state.latest.transaction || !isIdle(state)) return undefined;
    return this.restore(state, state.shared.source, false);
  }

  isolate(call: StoreCall, work: () => void): void {
    const em = this.current();
    // The calls of an atomic batch share the unit of work that their transaction flushes.
    const open = call.transaction ? () => em : () => this.fork(em);
    this.enter(call, open, true, work);
  }

  carry(call: StoreCall): Carrier {
    const ofBatch = this.current();
    // Middleware loads the user, which must be the object that the transaction flushes.
    let lent = call.transaction && !ofBatch.global ? ofBatch : undefined;
    const resolve: OrmScope['resolve'] = (context) => (call.isOver ? context : (lent ?? context));
    return {
      send: (send) => (lent ? this.scopes.run({ resolve, isLent: true }, send) : send()),
      admit: () => {
        const em = lent ?? this.current();
        lent = undefined;
        const open = em.global && !call.transaction ? () => this.fork(em) : () => em;
        return (work) => this.enter(call, open, false, work);
      },
    };
  }

  private enter(
    call: StoreCall,
    open: () => EntityManager,
    inheritsEntities: boolean,
    work: () => void,
  ): void {
    const state = this.stateOf(call.origin);
    const { shared, outer, units, latest } = state;
    const isAtomic = call.transaction !== undefined;
    const continued =
      isAtomic && latest?.transaction === call.transaction ? units.at(-1) : undefined;
    // Restore only if no call is running, or a running call's changes would be discarded too.
    if (latest && isIdle(state)) {
      state.restoring = this.restore(state, isAtomic ? open() : shared.source, !!continued);
    }
    const uncommitted = continued?.parts.uncommitted ?? new Writes();
    const unit = new CallUnit({ call, shared, units, inheritsEntities, uncommitted, outer, open });
    units.push(unit);
    state.unrestored.push(unit);
    state.latest = call;
    if (isAtomic && !unit.open().global) this.lastUnits.set(unit.open(), unit);

    const own = this.findContext(this.orm.em.name);
    const resolve: OrmScope['resolve'] = (context) => {
      // A context begun inside the call, as by @CreateRequestContext, is isolated already.
      if (context !== own) return context;
      return isAtomic ? unit.open() : unit.entityManager();
    };
    const run = (): void => this.scopes.run({ resolve, unit }, work);
    if (!state.restoring) return run();
    state.restoring
      .then(() => {
        if (!call.isOver) run();
      })
      .catch((exception: unknown) => call.end({ exception }));
  }

  /** Returns `undefined` if the shared entities already match the database. */
  private restore(
    state: BatchState,
    em: EntityManager,
    keepsChanges: boolean,
  ): Promise<void> | undefined {
    const { shared, unrestored } = state;
    const options = { handedOn: unrestored.flatMap((it) => it.entitiesOnRequest()), keepsChanges };
    const count = keepsChanges ? 0 : unrestored.length;
    const forget = (): void => void unrestored.splice(0, count);
    if (!shared.needsRestore(options)) {
      forget();
      return undefined;
    }
    const loaded = unrestored.flatMap((unit) => unit.entities());
    // Setting a relation may schedule the removal of an orphan, which nothing must flush.
    const scratch = this.scopes.run(undefined, () => em.fork({ ...FORK }));
    const restore = (): Promise<void> => shared.restore(options, scratch, loaded).then(forget);
    return this.scopes.run({ resolve: () => scratch }, restore);
  }

  private stateOf(batch: StoreOrigin): BatchState {
    let state = this.batches.get(batch);
    if (state) return state;
    const shared = new SharedEntities(this.current());
    state = { shared, outer: this.scopes.getStore()?.unit, units: [], unrestored: [] };
    this.batches.set(batch, state);
    return state;
  }

  /** A fork that the app made for itself belongs to no unit. */
  private unitOf({ em }: OrmEvent): CallUnit | undefined {
    const running = this.scopes.getStore()?.unit;
    if (running?.isFor(em)) return running;
    return this.lastUnits.get(em) ?? (running && em === this.current() ? running : undefined);
  }

  private current(): EntityManager {
    return this.orm.em.getContext(false);
  }

  private fork(source: EntityManager): EntityManager {
    // Forking asks for the context again, which must not lead back here.
    return this.scopes.run(undefined, () => source.fork({ ...FORK, useContext: true }));
  }
}

function isIdle({ units }: BatchState): boolean {
  return units.every(({ parts }) => parts.call.isOver);
}
