/** How long a call that is ready waits for the other calls of its tick. */
const MAX_WAIT_MS = 100;

/** Queues a call that is still being prepared. Rejects if the preparation fails. */
type Enqueue<Call> = (preparing: Promise<Call>) => Promise<void>;

/**
 * Gathers the calls of one tick, and hands them to `dispatch` in the order in which they were made.
 */
export function createBatcher<Call>(dispatch: (calls: Call[]) => void): Enqueue<Call> {
  let ofThisTick: Enqueue<Call> | undefined;
  return (preparing) => {
    if (!ofThisTick) {
      ofThisTick = createQueue(dispatch);
      queueMicrotask(() => (ofThisTick = undefined));
    }
    return ofThisTick(preparing);
  };
}

function createQueue<Call>(dispatch: (calls: Call[]) => void): Enqueue<Call> {
  // A call's place is a hole until the call is ready.
  const ready: Call[] = [];
  let arrived = 0;
  let settled = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    dispatch(Object.values(ready.splice(0)));
  };

  return async (preparing) => {
    const place = arrived++;
    try {
      ready[place] = await preparing;
    } finally {
      if (++settled === arrived) flush();
      else timer ??= setTimeout(flush, MAX_WAIT_MS);
    }
  };
}
