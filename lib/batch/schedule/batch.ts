import { tell } from '../../response/hooks.js';
import type { BatchItem } from '../../envelope/wire.js';
import type { Runtime } from '../../http/runtime.js';
import { type HttpRequest, isHttpRequest } from '../../nest/http-messages.js';
import type { BatchSettings } from '../../options/settings.js';
import type { Actions } from '../actions/actions.js';
import { callBehind } from '../call/call-messages.js';
import type { Call } from '../call/call.js';
import { applyChanges } from '../isolation/changes.js';
import { IDEMPOTENCY_KEY, IdempotencyKeys } from '../isolation/idempotency-keys.js';
import type { BatchBody } from '../parse/batch-body.js';
import { type Client, clientOfContext, clientOfRequest } from '../request/client.js';
import { SignIn } from '../request/sign-in.js';
import { HeaderSender } from '../send/header-sender.js';
import type { Outlet } from '../send/outlet.js';
import type { Caller } from './caller.js';
import { Lifetime } from './lifetime.js';
import { enclosingTransaction } from './nesting.js';
import { Round } from './round.js';
import type { RunningBatches } from './running-batches.js';
import { Transaction } from './transaction.js';

// A request may dispatch one batch after another.
const signIns = new WeakMap<object, SignIn>();

/** One batch, from its parsed body to its last item. */
export class Batch {
  readonly limits: BatchSettings;
  readonly lifetime: Lifetime;
  /** The nearest real HTTP request around it, however deeply it is nested. */
  readonly origin: object | undefined;
  /** What `handleRequests` was given in place of an HTTP request, here or further out. */
  readonly context: unknown;
  /** Whose `oncePerBatch` work it shares: the outermost HTTP request, or else itself. */
  readonly root: object;
  /** Where a call to a service is sent, under `middleware: 'call'`. */
  readonly resentUrl: string | undefined;
  readonly signIn: SignIn;
  readonly keys: IdempotencyKeys;
  private headers?: HeaderSender;
  private ownClient?: Client;
  private earlierHeaders?: ReadonlySet<string>;

  constructor(
    readonly body: BatchBody,
    readonly caller: Caller,
    readonly outlet: Outlet,
    readonly actions: Actions,
    readonly runtime: Runtime,
    readonly running: RunningBatches,
  ) {
    const { request } = caller;
    const isHttp = isHttpRequest(request);
    this.limits = runtime.settings.batch;
    this.lifetime = new Lifetime(caller, this.limits.deadlineMs);
    const parent = callBehind(request);
    const outer = parent?.batch;
    this.origin = (parent?.isSent ? undefined : outer?.origin) ?? (isHttp ? request : undefined);
    this.context = this.origin ? outer?.context : request;
    this.root = (this.origin && outer?.root) ?? this.origin ?? this;
    const isPerCall = this.limits.middleware === 'call';
    this.resentUrl = isPerCall ? (caller.batchUrl ?? outer?.resentUrl) : undefined;
    this.signIn =
      (isHttp ? signIns.get(request) : undefined) ?? parent?.signInSoFar() ?? SignIn.NONE;
    this.keys = new IdempotencyKeys(body, isHttp ? request : undefined);
  }

  get client(): Client {
    const { origin, context } = this;
    return (this.ownClient ??= origin
      ? clientOfRequest(origin as HttpRequest)
      : clientOfContext(context));
  }

  /** A nested batch has its own call's. */
  get idempotencyKey(): string | undefined {
    const { headers } = this.origin ? (this.caller.request as HttpRequest) : this.client;
    const key = headers[IDEMPOTENCY_KEY];
    return typeof key === 'string' ? key : undefined;
  }

  /** The parameters of the global prefix are among these. */
  get prefixParams(): unknown {
    return (this.origin as { params?: unknown } | undefined)?.params;
  }

  /** Whether the response had this header before any call gave it one. */
  hadHeader(name: string): boolean {
    this.earlierHeaders ??= new Set(Object.keys(this.caller.response?.getHeaders() ?? {}));
    return this.earlierHeaders.has(name);
  }

  /** Resolves once every item is with the outlet. */
  async run(): Promise<void> {
    // A transaction around this batch waits for it, even if the action that began it does not.
    const enclosing = enclosingTransaction();
    const release = enclosing?.hold();
    const ended = this.running.add(() => this.outlet.isFull);
    try {
      for (const store of this.actions.stores) store.beginBatch?.(this);
      if (this.body.atomic) return await new Transaction(this, enclosing).run();
      const round = new Round(this, enclosing);
      await round.run();
      this.keepChanges(round);
    } finally {
      release?.();
      ended();
      this.lifetime.close();
      this.headers?.reportLateHeaders();
    }
  }

  /** Sends a call's final item, with the headers that it still has. */
  deliver(call: Call): void {
    const { response } = this.caller;
    if (response && call.hasHeaders) {
      (this.headers ??= new HeaderSender(response, this.outlet)).send(call);
    }
    const json = call.takeItem();
    this.outlet.put(call.index, json);
    if (!this.limits.onItem) return;
    const context = { call: call.call, request: call.request, durationMs: call.durationMs };
    tell('batch.onItem', () => this.limits.onItem?.(JSON.parse(json) as BatchItem, context));
  }

  /** What the methods set on their requests is there for the code around the batch too. */
  keepChanges({ changes, signIn }: Round): void {
    if (!this.origin) return;
    applyChanges(this.caller.request as object, changes);
    if (signIn !== this.signIn) signIns.set(this.caller.request as object, signIn);
  }
}
