import { once } from 'node:events';
import { copyFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { commandFile, runCommand, startCommand, writeFiles, writeProject } from './command.js';

jest.setTimeout(120_000);

// These tests need no types but Nest's, and each run is quicker without the others.
const config = { compilerOptions: { types: [], lib: ['es2020'] } };
const controller = (type, exception) => `
  import { Controller, Get, ${exception} } from '@nestjs/common';
  interface Cat { name: ${type} }
  const wrong: number = 'a type error';
  @Controller('cats')
  export class CatsController {
    @Get() list(): { cats: Cat[] } { return { cats: [] }; }
    @Get('a') first() { throw new ${exception}(); }
    @Get('b') count() { return 1; }
  }`;
const files = { 'src/cats.ts': controller('string', 'GoneException') };
const outputIn = (folder) => readFileSync(join(folder, 'src/jsend-metadata.ts'), 'utf8');

describe('in a project with a type error', () => {
  const folder = writeProject('command', files, config);
  let written;

  it('writes the file, and ends with a count', () => {
    const { status, stdout } = runCommand(folder, ['infer']);
    expect([status, stdout]).toEqual([
      0,
      'Wrote src/jsend-metadata.ts: 3 handlers, 1 failure, 0 gaps.\n',
    ]);
    written = outputIn(folder);
  });

  it('gives the same bytes in another folder, beside its own output', () => {
    const other = writeProject('command-copy/deeper', { ...files, 'src/old.ts': written }, config);
    expect(
      runCommand(other, ['infer', '--project', 'tsconfig.json', '--out', 'out/data.ts']).status,
    ).toBe(0);
    expect(readFileSync(join(other, 'out/data.ts'), 'utf8')).toBe(written);
  });

  it('passes --check, also with the line ends of Windows', () => {
    writeFiles(folder, { 'src/jsend-metadata.ts': written.replaceAll('\n', '\r\n') });
    expect(runCommand(folder, ['infer', '--check']).status).toBe(0);
  });

  it('names the handlers that changed under --check, and writes nothing', () => {
    writeFiles(folder, {
      'src/jsend-metadata.ts': written,
      'src/cats.ts': controller('number', 'ConflictException'),
    });
    const { status, stderr } = runCommand(folder, ['infer', '--check']);
    expect(status).toBe(1);
    expect(stderr).toContain('is out of date for CatsController.first, CatsController.list. Run');
    expect(outputIn(folder)).toBe(written);
  });

  it('fails --check if the file is missing', () => {
    const { status, stderr } = runCommand(folder, ['infer', '--check', '--out', 'none.ts']);
    expect([status, existsSync(join(folder, 'none.ts'))]).toEqual([1, false]);
    expect(stderr).toContain('none.ts is missing');
  });

  it("does not overwrite a file of the app's", () => {
    const { status, stderr } = runCommand(folder, ['infer', '--out', 'src/cats.ts']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('this command did not write it')]);
    expect(readFileSync(join(folder, 'src/cats.ts'), 'utf8')).toContain('class CatsController');
    expect(readdirSync(join(folder, 'src'))).toEqual(['cats.ts', 'jsend-metadata.ts']);
  });
});

it('writes again under --watch when the source changes', async () => {
  const folder = writeProject('watch', files, config);
  const child = startCommand(folder, ['infer', '--watch']);
  try {
    await once(child.stdout, 'data');
    expect(outputIn(folder)).toContain('GoneException');
    writeFiles(folder, { 'src/cats.ts': controller('string', 'ConflictException') });
    while (outputIn(folder).includes('GoneException')) await once(child.stdout, 'data');
    expect(outputIn(folder)).toContain('ConflictException');
  } finally {
    child.kill();
  }
});

describe('bad input', () => {
  const old = '// Written by `nestjs-jsend infer`. Run that command again, and do not edit.\n';
  const expectRefusal = ({ status, stdout, stderr }, text) => {
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(text)]);
  };

  it.each([
    [[], 'Name the command: "infer"'],
    [['inferr'], 'Unknown command "inferr"'],
    [['infer', '--wach'], "Unknown option '--wach'"],
    [['infer', '--out'], "'--out <value>' argument missing"],
    [['infer', '--out', 'data.json'], '--out must name a .ts file'],
    [['infer', '--check', '--watch'], 'only one of --check and --watch'],
    [['infer', '--project', 'no\nsuch.json'], 'Cannot find no such.json'],
  ])('refuses %j in one line', (args, text) => {
    expectRefusal(runCommand(__dirname, args), text);
  });

  it.each([
    ['{ "compilerOptions": ', 'tsconfig.json: '],
    ['{ "extends": "./none.json" }', 'none.json'],
    ['{ "files": [], "references": [{ "path": "api" }] }', 'has no source files'],
  ])('refuses the tsconfig %s, and leaves the old file', (tsconfig, text) => {
    const folder = writeProject('broken', {
      'tsconfig.json': tsconfig,
      'src/jsend-metadata.ts': old,
    });
    expectRefusal(runCommand(folder, ['infer']), text);
    expect(outputIn(folder)).toBe(old);
  });

  it.each([
    [undefined, 'TypeScript could not be loaded'],
    ['4.9.5', 'TypeScript 4.9.5 is installed, but 5 or 6 is needed'],
    ['7.0.2', 'TypeScript 7.0.2 is installed, but 5 or 6 is needed'],
  ])('refuses TypeScript %s', (version, text) => {
    const folder = mkdtempSync(join(tmpdir(), 'infer-'));
    if (version)
      writeFiles(folder, { 'node_modules/typescript/index.js': `exports.version = '${version}';` });
    copyFileSync(commandFile(), join(folder, 'command.cjs'));
    expectRefusal(runCommand(folder, ['infer'], 'command.cjs'), text);
    rmSync(folder, { recursive: true });
  });

  it('has --help', () => {
    const { status, stdout } = runCommand(__dirname, ['infer', '--help']);
    expect([status, stdout.match(/^ {2}--\w+/gm).length]).toEqual([0, 5]);
  });
});
