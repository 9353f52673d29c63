import type { Responder } from '../../core/responder.js';
import type { ActionTable } from '../action-table.js';
import type { BatchBody } from '../batch-body.js';
import type { Call, Outcome } from '../call/call.js';
import type { Origin } from '../call/origin.js';
import type { Caller } from '../caller.js';
import type { Handover } from '../request/handover.js';
import type { ItemWriter } from '../response/item-writer.js';
import type { AppSettings } from '../settings.js';
import type { KeyMaker } from './idempotency-keys.js';
import type { Lifetime } from './lifetime.js';

/** What the scheduler needs to know about one batch. */
export interface Batch {
  readonly body: BatchBody;
  readonly caller: Caller;
  readonly origin: Origin;
  readonly actions: ActionTable;
  readonly settings: AppSettings;
  readonly responder: Responder;
  readonly writer: Pick<ItemWriter, 'holdsItems' | 'isFull' | 'onDrain'>;
  readonly lifetime: Lifetime;
  readonly keysOf: KeyMaker | undefined;
  /** The handover that the first call starts with. */
  readonly handover: Handover;
}

export interface EndedCall {
  readonly call: Call;
  readonly outcome: Outcome;
  readonly durationMs: number;
}
