import { JsendFailException } from '../core/exceptions/jsend.exception.js';
import type { ReplyFields } from '../core/replies/reply-fields.js';
import { type Dictionary, isRecord, quote } from '../core/support/values.js';
import { parseReferences, type Reference } from './refs/references.js';
import { misnamedKey } from './refusals.js';
import type { BatchSettings } from './settings.js';
import type { BatchMode } from './wire.js';

/** A call as the client sent it. A mistake in one call fails that call, not the batch. */
export interface ReceivedCall {
  /** `service` and `action` are `undefined` unless the client sent a string. */
  readonly service: string | undefined;
  readonly action: string | undefined;
  readonly args: unknown;
  readonly id: string | number | undefined;
  readonly refs: readonly Reference[] | undefined;
  /** Set if the call has a misnamed key or invalid `refs`. The call then does not run. */
  readonly refusal: ReplyFields | undefined;
}

export interface BatchBody extends BatchMode {
  readonly calls: readonly ReceivedCall[];
}

const MODES = ['parallel', 'stopOnFailure', 'atomic'];
const LIKE_ARGS = /^(args?|arguments?|params?|parameters?)$/i;
const LIKE_REFS = /^(refs?|references?)$/i;

export function batchRefusal(statusCode: number, message: string): JsendFailException<string> {
  return new JsendFailException(message, { message, statusCode });
}

/** Throws a `JsendFailException` if the batch as a whole is invalid. */
export function parseBatch(body: unknown, settings: BatchSettings): BatchBody {
  const { requests, ...mode }: Dictionary = isRecord(body) ? body : { requests: body };
  if (!Array.isArray(requests)) {
    throw batchRefusal(
      400,
      'A batch must be a list of calls, or an object with that list as "requests".',
    );
  }
  checkMode(mode, settings);
  if (requests.length > settings.maxCalls) {
    throw batchRefusal(
      413,
      `A batch may have ${settings.maxCalls} calls at most; this one has ${requests.length}.`,
    );
  }
  return { ...mode, calls: parseCalls(requests, settings.maxDepth) };
}

function checkMode(mode: Dictionary, settings: BatchSettings): void {
  for (const [name, value] of Object.entries(mode)) {
    // A misspelt "atomic" must not run the calls without their transaction.
    if (!MODES.includes(name)) {
      throw batchRefusal(
        400,
        `${quote(name)} is unknown. A batch takes requests, ${MODES.join(', ')}.`,
      );
    }
    if (value != null && typeof value !== 'boolean')
      throw batchRefusal(400, `"${name}" must be true or false.`);
  }
  if (mode.atomic && mode.parallel)
    throw batchRefusal(400, 'A batch cannot be both atomic and parallel.');
  if (mode.atomic && !settings.transaction) {
    throw batchRefusal(
      400,
      'This server has no batch.transaction hook, so a batch cannot be atomic.',
    );
  }
}

function parseCalls(requests: readonly unknown[], maxDepth: number): ReceivedCall[] {
  const ids = new Map<string, number>();
  const calls: ReceivedCall[] = [];
  for (const request of requests) {
    const sent: Dictionary = isRecord(request) ? request : {};
    const { service, action, args, id, refs } = sent;
    const parsed = refs == null ? undefined : parseReferences(refs, ids, maxDepth);
    const isValid = Array.isArray(parsed);
    calls.push({
      service: typeof service === 'string' ? service : undefined,
      action: typeof action === 'string' ? action : undefined,
      args,
      id: id == null ? undefined : registerId(id, calls.length, ids),
      refs: isValid ? parsed : undefined,
      refusal: nearMissIn(sent) ?? (isValid ? undefined : parsed),
    });
  }
  return calls;
}

function registerId(id: unknown, index: number, ids: Map<string, number>): string | number {
  if (typeof id !== 'string' && !(typeof id === 'number' && Number.isFinite(id))) {
    throw batchRefusal(400, `The "id" of the call at index ${index} must be a string or a number.`);
  }
  // `refs` name an id as text, so 1 and "1" are the same id.
  const name = String(id);
  if (ids.has(name))
    throw batchRefusal(400, `The id ${quote(name)} is used by more than one call.`);
  ids.set(name, index);
  return id;
}

/**
 * Refuses a key such as `params` in place of `args`, since the call would run without its
 * arguments. Other unknown keys are ignored.
 */
function nearMissIn(call: Dictionary): ReplyFields | undefined {
  for (const key in call) {
    if (key === 'service' || key === 'action' || key === 'args' || key === 'id') continue;
    if (call[key] === undefined || key === 'refs') continue;
    if (call.args === undefined && LIKE_ARGS.test(key)) return misnamedKey(key, 'args');
    if (call.refs === undefined && LIKE_REFS.test(key)) return misnamedKey(key, 'refs');
  }
  return undefined;
}
