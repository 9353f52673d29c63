// npm run test:load -- [adapter...] [--requests 2000] [--only streams]
// Mixed load with faults, route calls through faulty middleware, other visitors among the batches,
// and batches past every limit.
// It runs on loopback, and stops by itself.
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { eventLoop, largeAnswers } from './costly-batches.mjs';
import { keptSockets } from './kept-sockets.mjs';
import { mixedLoad } from './mixed-load.mjs';
import { refusals } from './refusals.mjs';
import { routeLoad } from './route-load.mjs';
import { streams } from './streams.mjs';
import { visitorLoad } from './visitor-load.mjs';

const ADAPTERS = ['fastify', 'express', 'node'];
const PARTS = {
  mixed: mixedLoad,
  routes: routeLoad,
  visitors: visitorLoad,
  sockets: keptSockets,
  refusals,
  large: largeAnswers,
  loop: eventLoop,
  streams,
};
const DEADLINE_MS = 30 * 60_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    requests: { type: 'string', default: '200000' },
    only: { type: 'string', multiple: true, default: Object.keys(PARTS) },
  },
});
const requests = Number(values.requests);
const adapters = positionals.length > 0 ? positionals : ADAPTERS;
assert.ok(requests >= 1000, '--requests must be 1000 or more, so that every scenario is sent.');
assert.ok(
  adapters.every((name) => ADAPTERS.includes(name)),
  `The adapters are ${ADAPTERS.join(', ')}.`,
);
assert.ok(
  values.only.every((name) => name in PARTS),
  `--only takes ${Object.keys(PARTS).join(', ')}.`,
);

setTimeout(() => assert.fail('A request hung.'), DEADLINE_MS).unref();
for (const adapter of adapters)
  for (const part of values.only) {
    console.log(`${adapter}, ${part}`);
    await PARTS[part](adapter, requests);
  }
