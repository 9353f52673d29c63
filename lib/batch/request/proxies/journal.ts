import { applyChanges, type Change, changesBetween } from '../changes.js';
import type { Holder } from '../objects.js';

/** A call's own copy of an object on the request, such as `headers`. */
export interface TrackedCopy {
  readonly root?: Change['root'];
  /** The copy's path on the request. Without a path, changes to the copy are not passed on. */
  readonly path: Change['path'] | undefined;
  readonly value: Holder;
  /** Switches the call back to the shared object, if the copy is unchanged. */
  release?(): void;
  /** The copy's contents when the method began. */
  before?: Holder;
}

/**
 * Records what an action's method sets on its request. Only those changes reach later calls, while
 * changes by guards and interceptors stay with their call.
 */
export class Journal {
  /** `parameters` is the time between the last interceptor and the method. */
  stage: 'enhancers' | 'parameters' | 'method' = 'enhancers';
  /** The method's changes. The list is complete once the method has returned. */
  changes: Change[] = [];
  /** A getter may cache its result on the request. Such a write is not the method's change. */
  runningGetters = 0;
  /** True while earlier calls' changes are applied, so that they are not recorded again. */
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
