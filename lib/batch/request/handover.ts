import type { CallHttp } from './call-http.js';
import { applyChanges, type Change } from './changes.js';
import type { Cookie } from './cookies.js';
import { SignIn } from './sign-in.js';

// A request may dispatch one batch after another.
const signIns = new WeakMap<object, SignIn>();

/** What the calls so far pass on to the next. */
export class Handover {
  private constructor(
    /** What the methods that have succeeded set on their requests. A view shows all of it. */
    readonly changes: readonly Change[],
    /** The part of that which a real request gets. */
    readonly signIn: SignIn,
  ) {}

  /** A batch that a method dispatches starts with that method's sign-in. */
  static of(request: unknown, parent?: { handover: Handover; http: CallHttp }): Handover {
    const ofParent = parent?.handover.signIn.after(parent.http, parent.http.changes(), []);
    return new Handover([], signIns.get(request as object) ?? ofParent ?? SignIn.NONE);
  }

  after(http: CallHttp, hasSucceeded: boolean, cookies: readonly Cookie[] = []): Handover {
    const changes = hasSucceeded ? http.changes() : [];
    if (changes.length + cookies.length === 0) return this;
    const signIn = this.signIn.after(http, changes, cookies);
    // A change to a store is made at once, on the store that later calls copy.
    for (const change of changes) if (change.root) applyChanges(change.root, [change]);
    return new Handover([...this.changes, ...changes.filter(({ root }) => !root)], signIn);
  }

  /** What the methods set on their requests is there for the code around the batch too. */
  keepOn(request: object): void {
    applyChanges(request, this.changes);
    signIns.set(request, this.signIn);
  }
}
