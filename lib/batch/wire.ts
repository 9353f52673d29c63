// The JSON types of a batch. The client shares this file, so import only `core/wire.ts` here.
import type { JsendEnvelope } from '../core/wire.js';

/** One call of a batch. */
export interface BatchCall {
  /** The name given to `@ActionService`. */
  service: string;
  /** The name of an `@Action` of that service. */
  action: string;
  /** The action's arguments. */
  args?: unknown;
  /** Echoed in the call's item, and the name by which `refs` reach its data. */
  id?: string | number;
  /** Argument paths to fill from the data of earlier calls, as in `{ postId: 'post.id' }`. */
  refs?: Readonly<Record<string, string>>;
}

/** How the calls of a batch run. By default they run in order and independently. */
export interface BatchMode {
  /** Run calls at the same time; each waits only for the calls its `refs` name. */
  parallel?: boolean;
  /** After the first fail or error, skip the calls that have not started. */
  stopOnFailure?: boolean;
  /** Run all calls in one transaction, which any failure rolls back. */
  atomic?: boolean;
}

/** The body of a batch request. */
export type BatchRequest = readonly BatchCall[] | (BatchMode & { requests: readonly BatchCall[] });

/** The result of one call of a batch. */
export type BatchItem<Data = unknown> = JsendEnvelope<Data> & {
  /** The call's `id`, if it had one. */
  id?: string | number;
  /** On a fail or error: the status code that the call would have had on a route. */
  statusCode?: number;
  /** On a fail or error: seconds to wait before trying again, where that is known. */
  retryAfter?: number;
  /** When type definitions refuse the arguments: the tree of error codes. */
  error?: unknown;
};
