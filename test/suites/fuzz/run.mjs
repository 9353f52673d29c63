// npm run test:fuzz -- [seed] [count] [--only pipe|batch|refs] [--from case] [--build folder]
// Looks for a crash, a wrong pass, and a small input that costs much. Each target gets `count` cases.
// A case depends only on the seed and its number, so `7 1 --only pipe --from 120` repeats one.
// `--build` names another copy of dist, such as that of an earlier commit.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const TARGETS = ['pipe', 'batch', 'refs'];
const STALL_MS = 30_000;
const MAX_FINDINGS = 10;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string', multiple: true, default: TARGETS },
    from: { type: 'string', default: '0' },
    build: { type: 'string', default: join(import.meta.dirname, '../../../dist') },
  },
});
const [seed, count, from] = [positionals[0] ?? 1, positionals[1] ?? 3500, values.from].map(Number);
const areCounts = [seed, count - 1, from].every((it) => Number.isSafeInteger(it) && it >= 0);
if (!areCounts || !values.only.every((name) => TARGETS.includes(name))) {
  console.error(`Give whole numbers as seed, count and --from, and --only ${TARGETS.join('|')}.`);
  process.exit(2);
}

/** Runs the cases in a process of their own, which may hang or run out of memory. */
async function fuzz(target) {
  const tally = {};
  let findings = 0;
  const report = (index, text) => {
    findings++;
    console.log(`FOUND  ${target}, seed ${seed}, case ${index}: ${text}`);
  };

  for (let next = from; next < from + count && findings < MAX_FINDINGS;) {
    const job = { target, seed, from: next, to: from + count, build: values.build };
    const child = fork(join(import.meta.dirname, 'cases.mjs'), [JSON.stringify(job)], {
      execArgv: ['--max-old-space-size=1024'],
    });
    const watchdog = setTimeout(() => child.kill('SIGKILL'), STALL_MS);
    child.on('message', ({ index, outcome, finding }) => {
      watchdog.refresh();
      next = index + 1;
      if (finding) report(index, finding);
      else tally[outcome] = (tally[outcome] ?? 0) + 1;
      if (findings === MAX_FINDINGS) child.kill();
    });
    const [code, signal] = await once(child, 'close');
    clearTimeout(watchdog);
    if (code === 0 || findings >= MAX_FINDINGS) break;
    report(next++, signal === 'SIGKILL' ? `no answer in ${STALL_MS} ms` : 'the process ended');
  }
  console.log(`${findings ? 'FAILED' : 'ok    '} ${target}, seed ${seed}:`, JSON.stringify(tally));
  if (findings > 0) process.exitCode = 1;
}

for (const target of values.only) await fuzz(target);
