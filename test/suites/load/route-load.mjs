import assert from 'node:assert/strict';
import { Connection, encodeRequest } from '../../support/connection.mjs';
import { applyLoad, checkTransfers, reportGrowth } from './apply-load.mjs';
import { checkAnswer } from './check-answer.mjs';
import { report, withServer } from './harness.mjs';
import { echo, routeMix } from './route-scenarios.mjs';
import { batch, TIMEOUT_MS } from './scenarios.mjs';

// The engine and the adapters keep the last few objects that they worked on.
const MAX_UNCOLLECTED = 10;

/** Closing a connection would free what has leaked on it, so this connection stays open. */
async function listenersAddedToConnection(url) {
  const connection = new Connection(url);
  const scenario = batch([echo('kept'), echo('kept', 'refuses')], ['kept', 401]);
  const request = encodeRequest({ ...scenario, headers: { 'x-tag': 'kept' } });
  const countAfter = async (batches) => {
    for (let sent = 0; sent < batches; sent++)
      checkAnswer(scenario, await connection.send(request), 'kept');
    const { body } = await connection.send(encodeRequest({ path: '/leftovers' }));
    return JSON.parse(body).connectionListeners;
  };
  const before = await countAfter(1);
  const after = await countAfter(100);
  connection.close();
  return after - before;
}

async function checkRoutes({ url, get }, batches) {
  const stateAtRest = async () => ({ ...(await get('/state')), ...(await get('/leftovers')) });
  await applyLoad(url, routeMix, batches / 10, 'w');
  const warm = await stateAtRest();
  const { answered, hungUp, transfers } = await applyLoad(url, routeMix, batches, 't');
  const after = await stateAtRest();

  const hung = after.hung - warm.hung;
  const late = after.late - warm.late;
  console.log(
    `  ${answered} right answers, ${hungUp} hang-ups; middleware hung ${hung} times, and passed late ${late} times`,
  );
  assert.ok(hung > 0 && late > 0, 'A kind of fault never happened.');
  checkTransfers(transfers, warm, after);
  report('methods that started after a refusal or a timeout', after.forbiddenStarts, 0);
  report("calls' responses that never closed", after.openResponses, 0);
  for (const kind of ['requests', 'responses', 'sockets'])
    report(`calls' ${kind} still in memory`, after[kind], MAX_UNCOLLECTED);
  report('connections left open', after.otherConnections, 0);
  report('listeners added to the server and the process', after.listeners - warm.listeners, 0);
  report('listeners added to a kept connection', await listenersAddedToConnection(url), 0);
  report('warnings of too many listeners', after.listenerWarnings, 0);
  reportGrowth(warm, after);
}

/** A fifth as many batches as the mixed load has requests, since each holds several. */
export async function routeLoad(adapter, requests) {
  for (const middleware of ['batch', 'call']) {
    console.log(`  with middleware: '${middleware}'`);
    const options = { heapMb: 256, batch: { timeoutMs: TIMEOUT_MS, middleware } };
    await withServer(adapter, options, (server) =>
      checkRoutes(server, Math.max(1000, requests / 5)),
    );
  }
}
