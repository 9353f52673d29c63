// What we know of MikroORM. test/postgres fails when it changes.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Call } from '../call/call.js';
import { type CallStore, hasMethods } from './call-store.js';

interface EntityManager {
  readonly name: string;
  fork(options: object): EntityManager;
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
  /** What the ORM's own context gave when the call began. */
  readonly context: EntityManager | undefined;
  readonly outer: Fork | undefined;
  em?: EntityManager;
}

const FORK_OPTIONS = {
  useContext: true,
  keepTransactionContext: true,
  disableContextResolution: true,
};

/** Gives each call a unit of work of its own, so that no call flushes another's changes. */
export class MikroOrmStore implements CallStore {
  private readonly forks = new AsyncLocalStorage<Fork>();
  private readonly findContext: FindContext;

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
    this.forks.run({ context, outer: outer?.context === context ? outer : undefined }, work);
  }

  private entityManagerOf(fork: Fork): EntityManager {
    const source = fork.outer?.em ?? fork.context ?? this.orm.em;
    return (fork.em ??= source.fork(FORK_OPTIONS));
  }
}
