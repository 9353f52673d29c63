// Under `return503OnClosing`, each adapter of Nest 12 refuses requests from the start of `app.close()`,
// before any hook could wait for a batch. test/e2e/batch/connection.spec.ts fails when its flag changes.

/** Hands the adapter a request that belongs to one that it has accepted already. */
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
