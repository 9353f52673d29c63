import { tell } from '../../answer/hooks.js';
import type { BatchItem } from '../../envelope/wire.js';
import type { Runtime } from '../../http/runtime.js';
import { isHttpRequest } from '../../nest/request-response.js';
import type { BatchSettings } from '../../options/settings.js';
import type { Actions } from '../actions/actions.js';
import { callBehind } from '../call/call-messages.js';
import type { Call } from '../call/call.js';
import { applyChanges } from '../isolation/changes.js';
import { IdempotencyKeys } from '../isolation/idempotency-keys.js';
import type { BatchBody } from '../parse/batch-body.js';
import { HeaderSender } from '../send/header-sender.js';
import type { Outlet } from '../send/outlet.js';
import type { Caller } from './caller.js';
import { Lifetime } from './lifetime.js';
import { enclosingTransaction } from './nesting.js';
import { Round } from './round.js';
import { Transaction } from './transaction.js';

/** One batch, from its parsed body to its last item. */
export class Batch {
  readonly limits: BatchSettings;
  readonly lifetime: Lifetime;
  /** The HTTP request that it came with, however deeply it is nested. */
  readonly origin: object | undefined;
  readonly keys: IdempotencyKeys;
  private headers?: HeaderSender;

  constructor(
    readonly body: BatchBody,
    readonly caller: Caller,
    readonly outlet: Outlet,
    readonly actions: Actions,
    readonly runtime: Runtime,
  ) {
    const { request } = caller;
    const isHttp = isHttpRequest(request);
    this.limits = runtime.settings.batch;
    this.lifetime = new Lifetime(caller, this.limits.deadlineMs);
    this.origin = callBehind(request)?.batch.origin ?? (isHttp ? request : undefined);
    this.keys = new IdempotencyKeys(body, isHttp ? request : undefined);
  }

  /** Resolves once every item is with the outlet. */
  async run(): Promise<void> {
    // A transaction around this batch waits for it, even if the action that began it does not.
    const enclosing = enclosingTransaction();
    const release = enclosing?.hold();
    try {
      if (this.body.atomic) return await new Transaction(this, enclosing).run();
      const round = new Round(this, enclosing);
      await round.run();
      this.keepChanges(round);
    } finally {
      release?.();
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
  keepChanges({ changes }: Round): void {
    if (this.origin) applyChanges(this.caller.request as object, changes);
  }
}
