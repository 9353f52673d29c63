// node test/suites/bench/types.mjs [--sizes 20 --sizes 200] [--rounds 5]
// Measures what the compiler spends on a client that uses each of its actions or routes in every
// way, and fails if that grows faster than their number.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';

const { values: options } = parseArgs({
  options: {
    sizes: { type: 'string', multiple: true, default: ['20', '200'] },
    rounds: { type: 'string', default: '5' },
  },
});
const root = join(import.meta.dirname, '../../..');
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
    narrow: (n) => `if (client.isFail(error, 'NO_${n}')) error.data.why${n}.trim();
      if (item.status === 'fail' && item.code === 'NO_${n}') item.data.why${n}.trim();`,
  },
  classes: {
    wrap: (services) => services,
    declare: (n) => `a${n}(args: ${argsOf(n)}): Promise<${dataOf(n)}>`,
    guard: () => '',
    narrow: () => '',
  },
};
const LAYOUTS = { '10 to a service': (n) => `S${Math.floor(n / 10)}`, 'one service': () => 'S' };

function actionsProgram(size, { wrap, declare, guard, narrow }, serviceOf) {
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
      ${narrow(n)}
    }`;
  });
  return `import { type ActionsOf, createJsendClient } from '../../lib/client/index.js';
    const client = createJsendClient<${wrap(`{ ${services.join('; ')} }`)}>({ baseUrl: '' });
    ${uses.join('\n')}`;
}

const objectOf = (properties) => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});
const TEXT = { type: 'string' };
const jsonOf = (properties) => ({
  content: { 'application/json': { schema: objectOf(properties) } },
});
const envelopeOf = (status, rest) => jsonOf({ status: { enum: [status] }, ...rest });

const operationOf = (n) => ({
  parameters: [
    { in: 'path', name: `id${n}`, required: true, schema: { type: 'number' } },
    { in: 'query', name: `text${n}`, schema: TEXT },
  ],
  responses: {
    200: envelopeOf('success', { data: objectOf({ [`value${n}`]: TEXT }) }),
    409: envelopeOf('fail', { code: { enum: [`NO_${n}`] }, data: objectOf({ [`why${n}`]: TEXT }) }),
    500: envelopeOf('error', { message: TEXT }),
  },
});

/** Half of the routes are GETs and half are PUTs. openapi-typescript writes their types. */
async function routesProgram(size) {
  const numbers = Array.from({ length: size }, (_value, n) => n);
  const pathOf = (n) => `/things${n}/{id${n}}`;
  const paths = numbers.map((n) => {
    const requestBody = { required: true, ...jsonOf({ [`name${n}`]: TEXT }) };
    return [
      pathOf(n),
      n % 2 ? { put: { ...operationOf(n), requestBody } } : { get: operationOf(n) },
    ];
  });
  const info = { title: 'Things', version: '1' };
  const schema = await openapiTS({ openapi: '3.0.0', info, paths: Object.fromEntries(paths) });
  const uses = numbers.map((n) => {
    const options = `params: { id${n}: 1 }, query: { text${n}: 'a' }`;
    const [method, body] = n % 2 ? ['put', `{ name${n}: 'a' },`] : ['get', ''];
    return `export async function use${n}(error: unknown) {
      (await client.${method}('${pathOf(n)}', ${body} { ${options} })).value${n}.trim();
      if (client.isFail(error, 'NO_${n}')) error.data.why${n}.trim();
      const { envelope } = await client.request('${method}', '${pathOf(n)}', { ${body && `body: ${body}`} ${options} });
      if (envelope.status === 'success') envelope.data.value${n}.trim();
    }`;
  });
  return `import { createJsendClient } from '../../lib/client/index.js';
    ${astToString(schema)}
    const client = createJsendClient<unknown, paths>({ baseUrl: '' });
    ${uses.join('\n')}`;
}

const PROGRAMS = [
  ...Object.entries(SOURCES).flatMap(([from, source]) =>
    Object.entries(LAYOUTS).map(([layout, serviceOf]) => [
      `actions from ${from}, ${layout}`,
      (size) => actionsProgram(size, source, serviceOf),
    ]),
  ),
  ['routes from paths', routesProgram],
];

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
for (const [program, textOf] of PROGRAMS) {
  const costs = [];
  // The largest goes first, so that the smallest is not the one to warm the compiler up.
  for (const size of sizes.toReversed())
    costs.unshift({ program, size, ...measure(await textOf(size)) });
  rows.push(...costs);
  const [smallest, largest] = [costs[0], costs.at(-1)];
  // The counts are exact. Time is only reported.
  for (const count of ['instantiations', 'types']) {
    if (largest[count] / smallest[count] <= largest.size / smallest.size) continue;
    console.error(`${program}: ${count} grow faster than the size.`);
    process.exitCode = 1;
  }
}
console.log(`TypeScript ${ts.version}, Node ${process.versions.node}; best of ${options.rounds}`);
console.table(rows);
