import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, encodeRequest } from '../../support/connection.mjs';
import { checkAnswer } from './check-answer.mjs';
import { megabytes, report } from './harness.mjs';

const MAX_CONNECTIONS = 64;
const MAX_GROWTH_MB = 10;

/** Sends `total` requests of a mix whose weights add up to a thousand, and checks every answer. */
export async function applyLoad(url, mix, total, tagPrefix) {
  const scenarios = mix.flatMap(([weight, make]) => Array(weight).fill(make));
  // A prime stride visits every scenario once in each thousand requests, in a scattered order.
  const scenarioAt = (index) => scenarios[(index * 383) % scenarios.length];
  const done = { answered: 0, hungUp: 0, transfers: { answered: 0, hungUp: 0, timedOut: 0 } };
  let next = 0;
  const work = async () => {
    let connection = new Connection(url);
    while (next < total) {
      const tag = `${tagPrefix}${next}`;
      const scenario = scenarioAt(next++)(tag);
      if (scenario.kind) done.transfers[scenario.kind]++;
      if (connection.isClosed) connection = new Connection(url);
      const answer = connection.send(encodeRequest({ ...scenario, headers: { 'x-tag': tag } }));
      if (scenario.hangUpMs) {
        await Promise.race([answer, sleep(scenario.hangUpMs)]);
        connection.close();
        done.hungUp++;
      } else {
        checkAnswer(scenario, await answer, tag);
        done.answered++;
      }
    }
    connection.close();
  };
  // A short run has fewer, so that a cold server on a busy machine does not time calls out.
  const connections = Math.min(MAX_CONNECTIONS, Math.ceil(total / 100));
  await Promise.all(Array.from({ length: connections }, work));
  return done;
}

export const since = (before, after, names = Object.keys(after)) =>
  Object.fromEntries(names.map((name) => [name, after[name] - before[name]]));

export function checkTransfers(sent, warm, after) {
  const stored = since(warm.whole, after.whole);
  const late = since(warm.lateWrites, after.lateWrites);
  for (const kind of Object.keys(sent))
    console.log(
      `  atomic, ${kind}: ${sent[kind]} sent, ${stored[kind]} stored whole, ${late[kind] ?? 0} late writes`,
    );
  report('atomic batches of which half was stored', after.halves, 0);
  assert.deepEqual([stored.answered, stored.timedOut], [sent.answered, 0]);
  assert.ok(late.hungUp > 0 && late.timedOut > 0, 'A kind of late write never happened.');
}

export function reportGrowth(warm, after) {
  report(
    `heap growth from ${megabytes(warm.heap)} MB`,
    megabytes(after.heap - warm.heap),
    MAX_GROWTH_MB,
    'MB',
  );
}
