import { cached } from '../source/syntax.js';
import { distinct, idOf, keyOf } from './value-keys.js';
import { type Arguments, type Closure, UNDEFINED, type Values } from './value.js';

/** How a call may fail: at once, or later through its promise or observable. */
export interface Outcome {
  readonly thrown: Values;
  readonly rejected: Values;
}

export const NO_FAILURE: Outcome = { thrown: [], rejected: [] };

interface Entry {
  outcome: Outcome;
  round: number;
  isFinal: boolean;
}

interface FunctionRecord {
  /** The positions of the arguments that its failures depend on. */
  readonly used: Set<number>;
  readonly entries: Map<string, Entry>;
}

/** Recursion can pass on a failure that grows with each round, as by wrapping its body. */
const MAX_ROUNDS = 8;

/**
 * Remembers each function's outcome, so that a service is read once for all the routes that use it.
 * A function is read again only for other values of the arguments that it has looked at.
 */
export class Outcomes {
  private readonly records = new Map<string, FunctionRecord>();
  private readonly running = new Set<FunctionRecord>();
  private readonly provisional = new Set<Entry>();
  private round = 0;
  private hasRecursed = false;
  private hasGrown = false;

  /** Repeats `search` until the functions that call each other have no more failures to pass on. */
  settle(search: () => Values): Values {
    let found: Values;
    let rounds = 0;
    do {
      this.round++;
      this.hasRecursed = this.hasGrown = false;
      found = search();
    } while (this.hasRecursed && this.hasGrown && ++rounds < MAX_ROUNDS);
    for (const entry of this.provisional) entry.isFinal = true;
    this.provisional.clear();
    return found;
  }

  /** `compute` gets no arguments where they are not known, as in a recursive call. */
  of(
    closure: Closure,
    given: Arguments | undefined,
    compute: (args?: Arguments) => Outcome,
  ): Outcome {
    const record = this.recordOf(closure);
    const isRecursive = this.running.has(record);
    const args = isRecursive ? undefined : given;
    const key = (): string =>
      args ? [...record.used].map((it) => `${it}=${keyOf(args[it]?.() ?? [])}`).join() : 'any';
    const entry = record.entries.get(key()) ?? { outcome: NO_FAILURE, round: 0, isFinal: false };
    if (entry.isFinal) return entry.outcome;
    this.hasRecursed ||= isRecursive;
    if (entry.round === this.round) return entry.outcome;

    entry.round = this.round;
    // Only a call without arguments can meet itself. Any other key is known once the function is read.
    if (!args) record.entries.set(key(), entry);
    this.running.add(record);
    const outcome = compute(args && noting(args, closure, record.used));
    if (!isRecursive) this.running.delete(record);
    const merged = merge([entry.outcome, outcome]);
    this.hasGrown ||= sizeOf(merged) > sizeOf(entry.outcome);
    entry.outcome = merged;
    record.entries.set(key(), entry);
    this.provisional.add(entry);
    return merged;
  }

  isRunning(closure: Closure): boolean {
    return this.running.has(this.recordOf(closure));
  }

  private recordOf({ node, self }: Closure): FunctionRecord {
    return cached(this.records, `${idOf(node)} ${idOf(self)}`, () => ({
      used: new Set<number>(),
      entries: new Map<string, Entry>(),
    }));
  }
}

export function merge(outcomes: readonly Outcome[]): Outcome {
  const failing = outcomes.filter((it) => sizeOf(it) > 0);
  if (failing.length === 0) return NO_FAILURE;
  return {
    thrown: distinct(failing.flatMap(({ thrown }) => thrown)),
    rejected: distinct(failing.flatMap(({ rejected }) => rejected)),
  };
}

export function failuresOf({ thrown, rejected }: Outcome): Values {
  return [...thrown, ...rejected];
}

function sizeOf({ thrown, rejected }: Outcome): number {
  return thrown.length + rejected.length;
}

/** Arguments that note when they are read. One that was not given is `undefined`, which counts too. */
function noting(args: Arguments, { node }: Closure, used: Set<number>): Arguments {
  return node.parameters.map((_parameter, index) => () => {
    used.add(index);
    return args[index]?.() ?? UNDEFINED;
  });
}
