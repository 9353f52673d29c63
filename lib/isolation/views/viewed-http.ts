import { CONTEXT_ID } from '../../nest/context-id.js';
import { isObject } from '../../support/values.js';
import { applyChanges, type Change } from '../changes.js';
import { Journal } from './journal.js';
import { PendingHeaders } from './pending-headers.js';
import { type RequestOwner, RequestView } from './request-view.js';
import { type ResponseOwner, ResponseView } from './response-view.js';
import { INHERITED } from './view.js';
import { ownResponseReply } from '../../batch/refusals.js';
import { CALL } from '../../call/call-context.js';
import type { Call } from '../../call/call.js';

/** The call whose request this is, if it is a call's. */
export function callBehind(request: unknown): Call | undefined {
  return isObject(request) ? (request[CALL] as Call | undefined) : undefined;
}

/** A call's own request and response. Each is made when something first looks at it. */
export class CallMessages implements RequestOwner, ResponseOwner {
  readonly journal = new Journal();
  headers?: PendingHeaders;
  private ownRequest?: object;
  private ownResponse?: object;

  /** `changeCount` is how many of the round's changes were made before the call started. */
  constructor(
    private readonly call: Call,
    private readonly changeCount: number,
  ) {}

  get request(): unknown {
    if (this.ownRequest) return this.ownRequest;
    const { batch, round } = this.call;
    const { request } = batch.caller;
    if (!batch.origin) return request;
    const view = (this.ownRequest = new RequestView(request as object, this).proxy);
    if (this.changeCount > 0) this.journal.replay(view, round.changes.slice(0, this.changeCount));
    return view;
  }

  get response(): unknown {
    const { response } = this.call.batch.caller;
    if (this.ownResponse || !response) return this.ownResponse;
    this.headers = new PendingHeaders(response);
    return (this.ownResponse = new ResponseView(response, this, this.headers).proxy);
  }

  get presetStatus(): number {
    return this.call.route?.plan.presetStatus ?? 200;
  }

  /** The status that the call has set on its response, or else the preset one. */
  get statusCode(): number {
    return (
      (this.ownResponse as { statusCode?: number } | undefined)?.statusCode ?? this.presetStatus
    );
  }

  /** Adds what the method set on its request to `changes`, for the calls to come. */
  passOnChanges(changes: Change[]): void {
    for (const change of this.journal.changes) {
      if (change.root) applyChanges(change.root, [change]);
      else changes.push(change);
    }
  }

  idempotencyKey(ofBatch: string): string | undefined {
    return this.call.batch.keys.keyOf(this.call.index, ofBatch);
  }

  requestProperty(key: PropertyKey): unknown {
    const { call } = this;
    if (key === CALL) return call;
    if (key === CONTEXT_ID && call.hasOwnScope) return call.action?.scopeOf(call).contextId;
    return key === 'method' ? 'POST' : INHERITED;
  }

  onWrite(statusCode: number): void {
    this.call.refuseOwnResponse(ownResponseReply(statusCode, this.journal.stage === 'method'));
  }
}
