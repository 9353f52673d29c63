// Under `return503OnClosing`, Nest 12's adapters refuse requests as soon as `app.close()` starts,
// before any hook could wait for a batch. test/batch/isolation/connection.spec.ts fails when their
// flag changes.

/** Lets a sub-request through during shutdown, because the adapter has accepted its batch. */
export function despiteClosing(adapter: object, send: () => void): void {
  const state = adapter as { isShuttingDown?: boolean };
  if (state.isShuttingDown !== true) return send();
  // The adapter reads the flag before `send` returns, and no other request can arrive meanwhile.
  state.isShuttingDown = false;
  try {
    send();
  } finally {
    state.isShuttingDown = true;
  }
}
