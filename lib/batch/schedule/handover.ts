import { callOf } from '../../call/call.js';
import type { Origin } from '../../call/origin.js';
import { applyChanges, type Change } from '../../isolation/changes.js';
import type { Cookie } from '../../isolation/cookies.js';
import { SignIn } from '../../isolation/in-process/sign-in.js';

// A request may dispatch one batch after another.
const signIns = new WeakMap<object, SignIn>();

/** What the calls so far pass on to the next. */
export class Handover {
  private constructor(
    /** What the methods that have succeeded set on their requests. */
    readonly changes: readonly Change[],
    readonly signIn: SignIn,
  ) {}

  /** A batch that a method dispatches starts with that method's sign-in. */
  static of({ request }: Origin): Handover {
    const parent = callOf(request);
    const ofParent = parent?.setup.signIn.after(parent.http.changes(), []);
    return new Handover([], signIns.get(request as object) ?? ofParent ?? SignIn.NONE);
  }

  after(changes: readonly Change[], cookies: readonly Cookie[]): Handover {
    if (changes.length + cookies.length === 0) return this;
    // A change to a store is made at once, on the store that later calls copy.
    for (const change of changes) if (change.root) applyChanges(change.root, [change]);
    const onRequest = changes.filter(({ root }) => !root);
    return new Handover([...this.changes, ...onRequest], this.signIn.after(changes, cookies));
  }

  /** What the methods set on their requests is there for the code around the batch too. */
  keepOn({ request, httpRequest }: Origin): void {
    if (!httpRequest) return;
    applyChanges(request as object, this.changes);
    signIns.set(request as object, this.signIn);
  }
}
