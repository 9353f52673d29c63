import type { CallHttp } from './call-http.js';
import { applyChanges, type Change } from './changes.js';
import type { Cookie } from './cookies.js';
import { SignIn } from './sign-in.js';

// Kept by request, because a request may dispatch several batches in turn.
const signIns = new WeakMap<object, SignIn>();

/** The state that the earlier calls of a batch pass on to the next call. */
export class Handover {
  private constructor(
    /** What successful methods have set on their requests. A request proxy gets every change. */
    readonly changes: readonly Change[],
    /** The user, headers and cookies. A sub-request gets only these. */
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
    // A change to an async store is applied at once to the batch's store, which later calls copy.
    for (const change of changes) if (change.root) applyChanges(change.root, [change]);
    return new Handover([...this.changes, ...changes.filter(({ root }) => !root)], signIn);
  }

  /** Applies the methods' changes to the batch's request, for the code that runs afterwards. */
  keepOn(request: object): void {
    applyChanges(request, this.changes);
    signIns.set(request, this.signIn);
  }
}
