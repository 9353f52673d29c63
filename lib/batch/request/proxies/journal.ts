import { applyChanges, type Change, changesBetween } from '../changes.js';
import type { Holder } from '../objects.js';

/** A call's own copy of an object on the request, such as `headers`. */
export interface TrackedCopy {
  readonly root?: Change['root'];
  /** Where it is on the request. Unset, what the method does to it is not passed on. */
  readonly path: Change['path'] | undefined;
  readonly value: Holder;
  /** Lets the call use the shared object again, if the copy is still the same as that. */
  release?(): void;
  /** What it held when the method began. */
  before?: Holder;
}

/**
 * Tells what an action's method sets on its request from what guards and interceptors do. Only the
 * first may reach other calls.
 */
export class Journal {
  /** `parameters` is the time between the last interceptor and the method. */
  stage: 'enhancers' | 'parameters' | 'method' = 'enhancers';
  /** What the method changed, once it has returned. */
  changes: Change[] = [];
  /** Getters keep what they compute on the request, which is no change by the method. */
  runningGetters = 0;
  /** Whether what is being set comes from earlier calls, and is no change by this one. */
  isReplaying = false;
  private readonly copies: TrackedCopy[] = [];

  add(copy: TrackedCopy): void {
    this.copies.push(copy);
    if (this.stage === 'method' && copy.path) copy.before = { ...copy.value };
  }

  record(change: Change): void {
    if (this.stage !== 'method' || this.runningGetters > 0 || this.isReplaying) return;
    this.changes.push(change);
  }

  /** Repeats on a call's request what earlier methods set on theirs. */
  replay(request: object, changes: readonly Change[]): void {
    this.isReplaying = true;
    applyChanges(request, changes);
    this.isReplaying = false;
  }

  beginParameters(): void {
    this.stage = 'parameters';
    for (const copy of this.copies) copy.release?.();
  }

  beginMethod(): void {
    if (this.stage === 'enhancers') this.beginParameters();
    this.stage = 'method';
    for (const copy of this.copies) if (copy.path) copy.before = { ...copy.value };
  }

  endMethod(hasReturned: boolean): void {
    this.stage = 'enhancers';
    if (!hasReturned) {
      this.changes = [];
      return;
    }
    for (const { root, path, value, before } of this.copies) {
      if (path && before) this.changes.push(...changesBetween(before, value, path, root));
    }
  }
}
