// Runs the cases of one target, and tells run.mjs how each has ended.
//
// A target's `draw` gives a case: `text(size)` is its JSON, `send(text)` is the work to measure, and
// `judge(answer, text)` names the outcome, or throws. The text of a case that `grows` follows `size`.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Random } from './random.mjs';

// Limits in milliseconds of CPU. They can be generous, since the faults to catch cost seconds.
const FIXED_MS = 300;
const MS_PER_BYTE = 0.05;
const GROWTH = 8;
const TOLERANCE = 3;

const { target, seed, from, to, build } = JSON.parse(process.argv[2]);
const jsend = await import(pathToFileURL(resolve(build, 'esm/index.js')));
const { draw, stop } = await (await import(`./${target}.mjs`)).start(jsend);
const prototypes = () => [Object, Array, Function].map((it) => Reflect.ownKeys(it.prototype));
const untouched = prototypes();

async function measure({ send }, text) {
  const before = process.cpuUsage();
  const answer = await send(text);
  const { user, system } = process.cpuUsage(before);
  return { answer, ms: (user + system) / 1000 };
}

/** Tries twice, since garbage collection can slow down any case. */
async function within(allowedMs, testCase, text) {
  let result = await measure(testCase, text);
  if (result.ms > allowedMs) result = await measure(testCase, text);
  const cost = `${text.length} bytes cost ${Math.round(result.ms)} ms of CPU`;
  assert.ok(result.ms <= allowedMs, `${cost}, where ${Math.round(allowedMs)} are allowed`);
  return result;
}

async function run(testCase) {
  const text = testCase.text(1);
  const { answer, ms } = await within(FIXED_MS + text.length * MS_PER_BYTE, testCase, text);
  const outcome = await testCase.judge(answer, text);
  if (testCase.grows) {
    const larger = testCase.text(GROWTH);
    const linear = (ms * larger.length) / text.length;
    await testCase.judge(
      (await within(FIXED_MS + linear * TOLERANCE, testCase, larger)).answer,
      larger,
    );
  }
  assert.deepEqual(prototypes(), untouched, 'a prototype has changed');
  return outcome;
}

for (let index = from; index < to; index++) {
  const testCase = draw(new Random(seed, index));
  const result = await run(testCase).then(
    (outcome) => ({ outcome }),
    ({ message }) => ({
      finding: `${message.slice(0, 600)}\n  ${testCase.about} ${testCase.text(1).slice(0, 400)}`,
    }),
  );
  await new Promise((sent) => process.send({ index, ...result }, sent));
}
await stop?.();
process.disconnect();
