import fc from 'fast-check';
import { inferIn, writeProject } from './command.js';

// Random services call each other, catch, rethrow and forget to wait. Each choice depends on
// `flip()`, so running a handler with many sequences of flips finds what it can throw.
const FUNCTIONS = 6;
const NAMES = ['NotFoundException', 'ConflictException', 'GoneException', 'ForbiddenException'];
const exception = fc.constantFrom(...NAMES);
const callee = fc.nat(FUNCTIONS - 1).map((index) => `service.f${index}()`);

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie('statement'), { minLength: 1, maxLength: 2 }).map((it) => it.join(' ')),
  statement: fc.oneof(
    { maxDepth: 2 },
    exception.map((name) => `if (flip()) throw new ${name}();`),
    callee.map((call) => `if (flip()) await ${call};`),
    callee.map((call) => `if (flip()) return ${call};`),
    fc
      .tuple(callee, exception)
      .map(
        ([call, name]) =>
          `if (flip()) await ${call}.catch((e) => { if (e instanceof ${name}) throw e; });`,
      ),
    fc.tuple(tie('block'), tie('block')).map(([a, b]) => `try { ${a} } catch { ${b} }`),
    fc
      .tuple(tie('block'), exception)
      .map(([body, name]) => `try { ${body} } catch (e) { if (!(e instanceof ${name})) throw e; }`),
  ),
}));

const programs = fc.sample(fc.array(block, { minLength: FUNCTIONS, maxLength: FUNCTIONS }), {
  seed: 27,
  numRuns: 25,
});
const sourceOf = (bodies, index) => `
  import { Controller, Get, ${NAMES} } from '@nestjs/common';
  export const choices: boolean[] = [];
  const flip = () => choices.pop() === true;
  @Controller()
  class Program${index} {
    ${bodies.map((body, at) => `@Get() async f${at}(): Promise<unknown> { ${body} return 0; }`).join('\n')}
  }
  export const service = new Program${index}();`;

const folder = writeProject(
  'programs',
  Object.fromEntries(programs.map((it, index) => [`src/program-${index}.ts`, sourceOf(it, index)])),
);
const { metadata, stdout } = inferIn(folder);
const flips = fc.sample(fc.array(fc.boolean(), { minLength: 14, maxLength: 14 }), {
  seed: 27,
  numRuns: 300,
});

it('lists all that random programs throw, and little else', async () => {
  const counts = { listed: 0, thrown: 0 };
  for (const index of programs.keys()) {
    const { service, choices } = jest.requireActual(`${folder}/src/program-${index}.ts`);
    const { methods } = metadata.classes.find(({ name }) => name === `Program${index}`);
    for (const [method, { failures }] of Object.entries(methods)) {
      const thrown = new Set();
      for (const sequence of flips) {
        choices.splice(0, Infinity, ...sequence);
        await service[method]().catch(({ name }) => thrown.add(name));
      }
      const listed = failures.map(({ name }) => name);
      expect([index, method, listed]).toEqual([index, method, expect.arrayContaining([...thrown])]);
      counts.listed += listed.length;
      counts.thrown += thrown.size;
    }
  }
  expect(counts.thrown).toBeGreaterThan(Math.max(100, counts.listed * 0.8));
  expect(stdout).toMatch(/ 0 gaps/);
});

it('ends on long and wide chains of calls, and reports the cut', () => {
  const chain = (name, length, body) =>
    Array.from(
      { length },
      (_, at) => `function ${name}${at}(it: any): void { ${body(`${name}${at + 1}`)} }`,
    )
      .concat(`function ${name}${length}(it: any): void { if (it) throw new GoneException(); }`)
      .join('\n');
  const source = `
    import { Controller, Get, GoneException } from '@nestjs/common';
    ${chain('long', 3000, (next) => `${next}(it);`)}
    ${chain('wide', 60, (next) => `${next}(it); ${next}({ it });`)}
    ${chain('nested', 40, (next) => `${next}(() => it()); ${next}(() => it());`)}
    class Loop extends Loop {}
    @Controller()
    export class Chains {
      @Get() long() { long0(1); }
      @Get() wide() { wide0(1); }
      @Get() nested() { nested0(() => {}); }
      @Get() text() { return ${Array(3000).fill("'a'").join(' + ')}; }
      @Get() loop() { throw new Loop(); }
    }`;
  const chains = inferIn(writeProject('chains', { 'src/chains.ts': source }));
  const { long, wide } = chains.metadata.classes[0].methods;
  expect([long.hasGaps, wide.failures[0].name]).toEqual([true, 'GoneException']);
  expect(chains.stdout).toContain('too many to follow');
}, 120_000);
