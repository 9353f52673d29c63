// npm run bench:import [-- --rounds 21]
// Measures what importing the built package adds to importing Nest. Each round is a fresh process,
// which imports Nest, then the package, then Nest's Express adapter.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { markdownTable } from './report.mjs';

const TARGET = 0.05;
const { values: options } = parseArgs({ options: { rounds: { type: 'string', default: '21' } } });
const root = join(import.meta.dirname, '../../..');
const FORMATS = {
  ESM: { inputType: 'module', load: 'await import' },
  CommonJS: { inputType: 'commonjs', load: 'require' },
};
const BASELINES = {
  "Nest's common and core": ({ nest }) => nest,
  'Nest with its Express adapter': ({ nest, adapter }) => nest + adapter,
};

const programText = (load) => `
  const start = performance.now();
  ${load}('@nestjs/common');
  ${load}('@nestjs/core');
  const afterNest = performance.now();
  ${load}('nestjs-jsend');
  const afterOwn = performance.now();
  ${load}('@nestjs/platform-express');
  const end = performance.now();
  const times = { nest: afterNest - start, own: afterOwn - afterNest, adapter: end - afterOwn };
  console.log(JSON.stringify(times));
`;

/** In the checkout, the package's name leads to dist through the exports of package.json. */
function measure({ inputType, load }) {
  const args = [`--input-type=${inputType}`, '--eval', programText(load)];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' }));
}

function quartiles(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.round((sorted.length - 1) * share)];
  return { low: at(0.25), median: at(0.5), high: at(0.75) };
}

const rows = [];
for (const [name, format] of Object.entries(FORMATS)) {
  // The first process brings the files into the system's cache.
  measure(format);
  const rounds = Array.from({ length: Number(options.rounds) }, () => measure(format));
  const milliseconds = (timeOf) => `${Math.round(quartiles(rounds.map(timeOf)).median)} ms`;
  for (const [baseline, timeOf] of Object.entries(BASELINES)) {
    const { low, median, high } = quartiles(rounds.map((round) => round.own / timeOf(round)));
    rows.push([
      `importing the package, ${name}: ${milliseconds(({ own }) => own)}`,
      `${baseline}: ${milliseconds(timeOf)}`,
      `${TARGET}, ${median <= TARGET ? 'met' : '**missed**'}`,
      `${median.toFixed(3)} (${low.toFixed(3)}–${high.toFixed(3)})`,
    ]);
  }
}
console.log(`Node ${process.version}; ${options.rounds} processes for each row.`);
console.log('Lower is better: the median, then the quartiles.\n');
console.log(markdownTable(['work', 'compared with', 'target', 'ratio'], rows));
