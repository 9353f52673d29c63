// Batches of route calls, for the middleware of routes.ts.
import { batch, call, transfers } from './scenarios.mjs';

// Late enough for a busy server to have sent the calls, and well before their timeout.
const HANG_UP_MS = 100;
const TIMED_OUT = 'call_timeout_error';

export const echo = (tag, fate) => ({
  service: 'Routes',
  action: 'echo',
  args: { params: { tag }, query: { fate } },
});

const write = (body) => ({ service: 'Routes', action: 'write', args: { body } });
const inParallel = (requests) => ({ parallel: true, requests });
const hangingUp = (body) => ({ ...batch(body), hangUpMs: HANG_UP_MS });

/** The fault costs only its own call. */
const besideOthers = (fate, code) => (tag) =>
  batch([echo(tag), echo(tag, fate), echo(tag)], [tag, code, tag]);

/** Pairs of a weight and a function from a tag to a request. */
export const routeMix = [
  [300, (tag) => batch([echo(tag), call('echo', { tag }), echo(tag, 'waits')], [tag, tag, tag])],
  [150, (tag) => batch(inParallel(Array(12).fill(echo(tag, 'waits'))), Array(12).fill(tag))],
  [150, besideOthers('refuses', 401)],
  [100, besideOthers('throws', 500)],
  [100, (tag) => ({ ...batch([echo(tag, 'answersTwice'), echo(tag)]), pattern: /429.*"success"/ })],
  [20, besideOthers('hangs', TIMED_OUT)],
  [20, besideOthers('stallsInItsAnswer', TIMED_OUT)],
  [20, besideOthers('passesLate', TIMED_OUT)],
  [30, (tag) => hangingUp([echo(tag), echo(tag, 'hangs'), echo(tag)])],
  [30, (tag) => hangingUp(inParallel([echo(tag, 'hangs'), echo(tag, 'passesLate'), call('wait')]))],
  [30, (tag) => hangingUp({ atomic: true, requests: [echo(tag), echo(tag, 'passesLate')] })],
  ...transfers(write, HANG_UP_MS),
];
