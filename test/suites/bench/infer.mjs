// node test/suites/bench/infer.mjs [--routes 100 --routes 1000] [--rounds 5]
// Compares the time and the peak memory of `infer` with those of `tsc --noEmit`, on generated apps
// whose routes share their services.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values: options } = parseArgs({
  options: {
    routes: { type: 'string', multiple: true, default: ['100', '1000'] },
    rounds: { type: 'string', default: '5' },
  },
});
const root = join(import.meta.dirname, '../../..');
const directory = join(root, 'build/bench-infer');
const SHARED_SERVICES = 20;
const ROUTES_OF_A_CONTROLLER = 5;

const range = (length) => Array.from({ length }, (_value, index) => index);

/** Each shared service calls the two after it, so every route reaches all of them. */
function sharedService(n) {
  const next = [n + 1, n + 2].filter((it) => it < SHARED_SERVICES);
  return `import { ConflictException, Injectable } from '@nestjs/common';
    ${next.map((it) => `import { Shared${it} } from './shared-${it}.js';`).join('\n')}
    @Injectable()
    export class Shared${n} {
      constructor(${next.map((it) => `private readonly shared${it}: Shared${it}`)}) {}
      async check(id: number): Promise<void> {
        if (id === ${n}) throw new ConflictException({ statusCode: 409, errorCode: 'BUSY_${n % 4}', message: 'Busy' });
        ${next.map((it) => `await this.shared${it}.check(id);`).join('\n')}
      }
    }`;
}

const feature = (n) => `
  import { Body, Controller, Delete, Get, Injectable, NotFoundException, Param, Patch, Post } from '@nestjs/common';
  import type { Page } from './page.js';
  import { Shared0 } from './shared-0.js';
  export interface Item${n} { id: number; name${n}: string; tags: string[]; at: Date; parent?: Item${n} }
  export class Input${n} { name${n}!: string; tags?: string[] }
  @Injectable()
  export class Service${n} {
    private readonly rows = new Map<number, Item${n}>();
    constructor(private readonly shared: Shared0) {}
    list(): Page<Item${n}> {
      return { items: [...this.rows.values()], total: this.rows.size };
    }
    async find(id: number) {
      await this.shared.check(id);
      const row = this.rows.get(id);
      if (!row) throw new NotFoundException(\`No item \${id}\`);
      return row;
    }
    async save(id: number, input: Input${n}) {
      const old = await this.find(id).catch((error: unknown) => {
        if (error instanceof NotFoundException) return undefined;
        throw error;
      });
      const row: Item${n} = { tags: [], ...old, ...input, id, at: new Date() };
      this.rows.set(id, row);
      return row;
    }
    async remove(id: number) {
      this.rows.delete((await this.find(id)).id);
    }
  }
  @Controller('items-${n}')
  export class Controller${n} {
    constructor(private readonly service: Service${n}) {}
    @Get() list() { return this.service.list(); }
    @Get(':id') find(@Param('id') id: number) { return this.service.find(id); }
    @Post() create(@Body() input: Input${n}) { return this.service.save(0, input); }
    @Patch(':id') update(@Param('id') id: number, @Body() input: Input${n}) { return this.service.save(id, input); }
    @Delete(':id') remove(@Param('id') id: number) { return this.service.remove(id); }
  }`;

function writeApp(routes) {
  const folder = join(directory, routes);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'src'), { recursive: true });
  const write = (path, text) => writeFileSync(join(folder, path), text);
  write(
    'tsconfig.build.json',
    JSON.stringify({ extends: join(root, 'tsconfig.json'), include: ['src'] }),
  );
  write('src/page.ts', 'export interface Page<Item> { items: Item[]; total: number }');
  for (const n of range(SHARED_SERVICES)) write(`src/shared-${n}.ts`, sharedService(n));
  for (const n of range(routes / ROUTES_OF_A_CONTROLLER)) write(`src/feature-${n}.ts`, feature(n));
  return folder;
}

mkdirSync(directory, { recursive: true });
const reporter = join(directory, 'peak.cjs');
writeFileSync(
  reporter,
  "process.on('exit', () => require('fs').writeSync(3, String(process.resourceUsage().maxRSS)));",
);

function measure(cwd, args) {
  const start = performance.now();
  const stdio = ['ignore', 'pipe', 'inherit', 'pipe'];
  const { status, output } = spawnSync(process.execPath, ['-r', reporter, ...args], { cwd, stdio });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${output[1]}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(output[3]) / 1024 };
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];

function compare(name, folder) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

  const commands = {
    tsc: [tsc, '--project', 'tsconfig.build.json', '--noEmit'],
    infer: [
      join(root, 'dist/cjs/infer/index.js'),
      'infer',
      '--out',
      join(directory, 'metadata.ts'),
    ],
  };
  const rounds = range(Number(options.rounds)).map(() => ({
    tsc: measure(folder, commands.tsc),
    infer: measure(folder, commands.infer),
  }));
  const of = (pick) => Number(median(rounds.map(pick)).toFixed(2));
  return {
    app: name,
    'infer, s': of(({ infer }) => infer.seconds),
    'infer, MB': of(({ infer }) => infer.megabytes),
    'time / tsc': of(({ infer, tsc }) => infer.seconds / tsc.seconds),
    'memory / tsc': of(({ infer, tsc }) => infer.megabytes / tsc.megabytes),
  };
}

console.table(options.routes.map((routes) => compare(`${routes} routes`, writeApp(routes))));
