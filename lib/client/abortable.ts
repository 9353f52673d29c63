/** Rejects as soon as `signal` aborts, even if the work takes no notice of it. */
export function abortable<Value>(
  signal: AbortSignal | undefined,
  start: () => Promise<Value>,
  onAbort?: () => void,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      // React Native's signals have no reason.
      const { reason = Object.assign(new Error('The call was aborted.'), { name: 'AbortError' }) } =
        signal as { reason?: Error };
      reject(reason);
      onAbort?.();
    };
    if (signal?.aborted) return abort();
    // The listener is added first, since the work runs the app's code, which may abort.
    signal?.addEventListener('abort', abort);
    void start()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}
