import { Connection, encodeRequest } from '../../support/connection.mjs';
import { checkAnswer } from './check-answer.mjs';
import { report, withServer } from './harness.mjs';
import { limits, TIGHT_LIMITS, tightLimits, TIMEOUT_MS } from './scenarios.mjs';

const MAX_REFUSAL_MS = 100;

/** The slowest of several tries, beyond the time that the limit itself allows. */
async function timeRefusal(url, scenario) {
  const request = encodeRequest(scenario);
  let slowest = 0;
  for (let tries = 0; tries < 5; tries++) {
    const connection = new Connection(url);
    const start = performance.now();
    const response = await connection.send(request);
    slowest = Math.max(slowest, performance.now() - start - (scenario.allowedMs ?? 0));
    connection.close();
    checkAnswer(scenario, response);
  }
  return slowest;
}

const timeAll = (adapter, batch, scenarios) =>
  withServer(adapter, { heapMb: 256, batch }, async ({ url }) => {
    for (const [name, scenario] of Object.entries(scenarios))
      report(`slowest refusal, ${name}`, await timeRefusal(url, scenario), MAX_REFUSAL_MS, 'ms');
  });

export async function refusals(adapter) {
  await timeAll(adapter, { timeoutMs: TIMEOUT_MS }, limits);
  await timeAll(adapter, TIGHT_LIMITS, tightLimits);
}
