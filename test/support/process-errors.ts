import { runInThisContext } from 'node:vm';

// A spec's `process` is a copy that gets no events. The real one is in Node's main context.
const realProcess = runInThisContext('process');
const EVENTS = ['unhandledRejection', 'uncaughtException'];

/**
 * Runs `work`, and gives its result and the `errors` that would have ended a real process meanwhile.
 * Jest's own listeners are off for that time, since they fail the test without naming its input.
 */
export async function watchProcess(work) {
  const errors = [];
  const jestListeners = EVENTS.map((event) => realProcess.rawListeners(event));
  for (const event of EVENTS) {
    realProcess.removeAllListeners(event);
    realProcess.on(event, (error) => errors.push({ event, text: textOf(error) }));
  }
  try {
    const result = await work(errors);
    // Node reports a rejection only when the current turn of the event loop has ended.
    await new Promise(setImmediate);
    return { result, errors };
  } finally {
    EVENTS.forEach((event, index) => {
      realProcess.removeAllListeners(event);
      for (const listener of jestListeners[index]) realProcess.on(event, listener);
    });
  }
}

function textOf(error) {
  try {
    return String(error?.stack ?? error);
  } catch {
    return 'A value that cannot be printed';
  }
}
