export type MaybePromise<T> = T | Promise<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    typeof (value as { then?: unknown }).then === 'function'
  );
}

/**
 * Like `then`, but synchronous work stays synchronous. `context` is passed on to `next`, so
 * that a hot path needs no closure.
 */
export function andThen<T, R, Context = undefined>(
  value: T | PromiseLike<T>,
  next: (value: T, context: Context) => MaybePromise<R>,
  context?: Context,
): MaybePromise<R> {
  return isThenable(value)
    ? later(value, next, context as Context)
    : next(value, context as Context);
}

async function later<T, R, Context>(
  value: PromiseLike<T>,
  next: (value: T, context: Context) => MaybePromise<R>,
  context: Context,
): Promise<R> {
  return next(await value, context);
}
