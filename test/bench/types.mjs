// node test/bench/types.mjs [--sizes 20 --sizes 200] [--rounds 5]
// Measures what the compiler spends on a client that uses each of its actions in every way, and
// fails if that grows faster than the number of actions.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import ts from 'typescript';

const { values: options } = parseArgs({
  options: {
    sizes: { type: 'string', multiple: true, default: ['20', '200'] },
    rounds: { type: 'string', default: '5' },
  },
});
const root = join(import.meta.dirname, '../..');
const directory = join(root, 'build/bench-types');
const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  types: [],
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  module: ts.ModuleKind.NodeNext,
};

// No two actions have a type in common, so the compiler can reuse nothing between them.
const argsOf = (n) => `{ id${n}: number; filter?: { tags: string[]; text${n}?: string } }`;
const dataOf = (n) => `{ value${n}: string; rows: { id: number; at${n}: string }[] }`;
const SOURCES = {
  ActionsOf: {
    wrap: (services) => `ActionsOf<${services}>`,
    declare: (n) =>
      `a${n}: { args: ${argsOf(n)}; data: ${dataOf(n)}; fails: { NO_${n}: { why${n}: string } } }`,
    guard: (n, action) => `if (${action}.isFail(error, 'NO_${n}')) error.data.why${n}.trim();`,
  },
  classes: {
    wrap: (services) => services,
    declare: (n) => `a${n}(args: ${argsOf(n)}): Promise<${dataOf(n)}>`,
    guard: () => '',
  },
};
const LAYOUTS = { '10 to a service': (n) => `S${Math.floor(n / 10)}`, 'one service': () => 'S' };

function programText(size, { wrap, declare, guard }, serviceOf) {
  const numbers = Array.from({ length: size }, (_value, n) => n);
  const services = [...new Set(numbers.map(serviceOf))].map((service) => {
    const own = numbers.filter((n) => serviceOf(n) === service);
    return `${service}: { ${own.map(declare).join('; ')} }`;
  });
  const uses = numbers.map((n) => {
    const action = `client.actions.${serviceOf(n)}.a${n}`;
    const names = `service: '${serviceOf(n)}', action: 'a${n}'`;
    return `export async function use${n}(error: unknown) {
      (await ${action}({ id${n}: 1, filter: { tags: [] } })).value${n}.trim();
      ${guard(n, action)}
      const [item] = await client.batch([
        { ${names}, args: { id${n}: 1 }, id: 'first' },
        { ${names}, refs: { id${n}: 'first.rows.0.id' } },
      ]);
      if (item.status === 'success') item.data.value${n}.trim();
    }`;
  });
  return `import { type ActionsOf, createJsendClient } from '../../lib/client/index.js';
    const client = createJsendClient<${wrap(`{ ${services.join('; ')} }`)}>({ baseUrl: '' });
    ${uses.join('\n')}`;
}

/** The cost of checking this one file, less what the checker has spent before it starts. */
function check(file, host) {
  const program = ts.createProgram([file], COMPILER_OPTIONS, host);
  program.getTypeChecker();
  const [instantiations, types] = [program.getInstantiationCount(), program.getTypeCount()];
  const start = process.cpuUsage();
  const diagnostics = program.getSemanticDiagnostics(program.getSourceFile(file));
  const { user, system } = process.cpuUsage(start);
  assert.equal(ts.formatDiagnostics(diagnostics, host), '');
  return {
    instantiations: program.getInstantiationCount() - instantiations,
    types: program.getTypeCount() - types,
    'CPU ms': Math.round((user + system) / 1000),
  };
}

function measure(text) {
  const file = join(directory, 'client.ts');
  writeFileSync(file, text);
  const host = ts.createCompilerHost(COMPILER_OPTIONS);
  const parse = host.getSourceFile;
  const parsed = new Map();
  host.getSourceFile = (name, ...rest) =>
    parsed.get(name) ?? parsed.set(name, parse(name, ...rest)).get(name);
  const rounds = Array.from({ length: Number(options.rounds) }, () => check(file, host));
  return rounds.reduce((best, round) => (round['CPU ms'] < best['CPU ms'] ? round : best));
}

mkdirSync(directory, { recursive: true });
const sizes = options.sizes.map(Number).sort((a, b) => a - b);
const rows = [];
for (const [from, source] of Object.entries(SOURCES)) {
  for (const [layout, serviceOf] of Object.entries(LAYOUTS)) {
    // The largest goes first, so that the smallest is not the one to warm the compiler up.
    const costs = sizes.toReversed().map((actions) => ({
      from,
      layout,
      actions,
      ...measure(programText(actions, source, serviceOf)),
    }));
    rows.push(...costs.toReversed());
    const [largest, smallest] = [costs[0], costs.at(-1)];
    // The counts are exact. Time is only reported.
    for (const count of ['instantiations', 'types']) {
      if (largest[count] / smallest[count] <= largest.actions / smallest.actions) continue;
      console.error(`${from}, ${layout}: ${count} grow faster than the actions.`);
      process.exitCode = 1;
    }
  }
}
console.log(`TypeScript ${ts.version}, Node ${process.versions.node}; best of ${options.rounds}`);
console.table(rows);
