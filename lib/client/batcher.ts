import { abortable } from './abortable.js';

/** A serialised call. Only calls of one `lane` may be sent together. */
export interface QueuedCall {
  readonly json: string;
  readonly lane: unknown;
  readonly signal: AbortSignal | undefined;
}

/** Sends calls together, and gives one result for each, in order. It may `answer` some sooner. */
export type SendGroup<Call, Result> = (
  calls: Call[],
  signal: AbortSignal,
  answer: (index: number, result: Result) => void,
) => Promise<Result[]>;

interface Waiting<Call, Result> {
  readonly call: Call;
  readonly resolve: (result: Result) => void;
  readonly reject: (reason: unknown) => void;
  /** Set once the call has been sent. */
  leave?: () => void;
}

/** Gathers the calls of one tick into as few groups as the limits allow. It knows nothing of HTTP. */
export function createBatcher<Call extends QueuedCall, Result>(
  sendGroup: SendGroup<Call, Result>,
  maxCalls: number,
  maxBytes: number,
): (call: Call) => Promise<Result> {
  type Group = Waiting<Call, Result>[];
  const queue: Group = [];

  const dispatch = (group: Group): void => {
    const controller = new AbortController();
    const unanswered = new Set(group);
    // The request is given up only when nobody is waiting for the rest of it.
    const abortIfUnwanted = (): void => {
      for (const { call } of unanswered) if (!call.signal?.aborted) return;
      if (unanswered.size) controller.abort();
    };
    for (const waiting of group) waiting.leave = abortIfUnwanted;
    sendGroup(
      group.map(({ call }) => call),
      controller.signal,
      (index, result) => {
        const waiting = group[index] as Group[number];
        if (unanswered.delete(waiting)) waiting.resolve(result);
        abortIfUnwanted();
      },
    ).then(
      (results) => group.forEach(({ resolve }, index) => resolve(results[index] as Result)),
      (reason) => group.forEach(({ reject }) => reject(reason)),
    );
  };

  const flush = (): void => {
    const groups: Group[] = [];
    const open = new Map<unknown, { group: Group; bytes: number }>();
    for (const waiting of queue.splice(0)) {
      const { json, lane, signal } = waiting.call;
      if (signal?.aborted) {
        waiting.reject(signal.reason);
        continue;
      }
      const bytes = new TextEncoder().encode(json).length + 1;
      const last = open.get(lane);
      if (last && last.group.length < maxCalls && last.bytes + bytes <= maxBytes) {
        last.bytes += bytes;
        last.group.push(waiting);
      } else {
        const group = [waiting];
        groups.push(group);
        open.set(lane, { group, bytes });
      }
    }
    groups.forEach(dispatch);
  };

  return (call) => {
    let waiting: Group[number];
    const enqueue = (): Promise<Result> =>
      new Promise((resolve, reject) => {
        waiting = { call, resolve, reject };
        if (queue.push(waiting) === 1) queueMicrotask(flush);
      });
    return abortable(call.signal, enqueue, () => waiting.leave?.());
  };
}
