// What we know of MikroORM. test/postgres fails when it changes.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Call } from '../call/call.js';
import { type CallStore, hasMethods } from './call-store.js';

interface UnitOfWork {
  getIdentityMap(): Iterable<object>;
  register(entity: object): unknown;
}

interface EntityManager {
  readonly name: string;
  fork(options: object): EntityManager;
  getContext(validate: false): EntityManager;
  getUnitOfWork(useContext: false): UnitOfWork;
  getEventManager(): { registerSubscriber(subscriber: object): void };
}

type FindContext = (name: string) => EntityManager | undefined;

interface Orm {
  readonly em: EntityManager;
  readonly config: {
    get(key: 'context'): FindContext;
    set(key: 'context', value: FindContext): void;
  };
}

interface Fork {
  readonly call: Call;
  /** What the ORM's own context gave when the call began. */
  readonly context: EntityManager | undefined;
  readonly outer: Fork | undefined;
  em?: EntityManager;
}

const FORK_OPTIONS = {
  useContext: true,
  keepTransactionContext: true,
  disableContextResolution: true,
  cloneEventManager: true,
};

/** Gives each call a unit of work of its own, so that no call flushes another's changes. */
export class MikroOrmStore implements CallStore {
  private readonly forks = new AsyncLocalStorage<Fork | undefined>();
  private readonly findContext: FindContext;
  private readonly ofRound = new WeakMap<object, EntityManager[]>();

  /** The `context` option is where the ORM asks for the running code's entity manager. */
  private constructor(private readonly orm: Orm) {
    this.findContext = orm.config.get('context');
    orm.config.set('context', (name) => {
      const context = this.findContext(name);
      const fork = name === orm.em.name ? this.forks.getStore() : undefined;
      // A context that was begun inside the call, as by @CreateRequestContext, is its own already.
      return fork && fork.context === context ? this.entityManagerOf(fork) : context;
    });
  }

  static find(providers: readonly unknown[]): MikroOrmStore[] {
    const orms = providers.filter(
      (it) => hasMethods(it, 'getMetadata', 'connect') && hasMethods((it as Orm).em, 'fork'),
    );
    return [...new Set(orms as Orm[])].map((orm) => new MikroOrmStore(orm));
  }

  isolate(call: Call, work: () => void): void {
    // Calls that stand or fall together share the unit of work that their transaction flushes.
    if (call.round.methods) return work();
    const context = this.findContext(this.orm.em.name);
    const outer = this.forks.getStore();
    this.forks.run({ call, context, outer: outer?.context === context ? outer : undefined }, work);
  }

  private entityManagerOf(fork: Fork): EntityManager {
    if (fork.em) return fork.em;
    const source = fork.outer?.em ?? fork.context ?? this.orm.em;
    // Forking asks for the context again, which must not lead back here.
    const em = (fork.em = this.forks.run(undefined, () => source.fork(FORK_OPTIONS)));
    const { round } = fork.call;
    this.ofRound.set(round, [...(this.ofRound.get(round) ?? []), em]);
    em.getEventManager().registerSubscriber({
      beforeFlush: (flush: { em: EntityManager; uow: UnitOfWork }) => {
        // A fork that the app made for itself has this subscriber too.
        if (flush.em === em.getContext(false)) adopt(this.sharedEntities(fork, source), flush.uow);
      },
    });
    return em;
  }

  /** Entities that a call is handed, such as the user: those of the request, and any that are on it. */
  private sharedEntities({ call }: Fork, source: EntityManager): object[] {
    const onRequest = new Set(Object.values(call.request ?? {}));
    const ofCalls = (this.ofRound.get(call.round) ?? []).flatMap(entitiesOf);
    return [...entitiesOf(source), ...ofCalls.filter((entity) => onRequest.has(entity))];
  }
}

function entitiesOf(em: EntityManager): object[] {
  return [...em.getUnitOfWork(false).getIdentityMap()];
}

/** A fork begins empty, so a change to a shared entity would not be flushed, and no error say so. */
function adopt(entities: readonly object[], uow: UnitOfWork): void {
  const own = [...uow.getIdentityMap()];
  // Of two objects for one row, the later registration counts, and that must be the call's own.
  if (entities.length > 0) for (const entity of [...entities, ...own]) uow.register(entity);
}
