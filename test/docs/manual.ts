// In the manual, a `ts` block that starts with a file name is compiled. Where a page has an
// app.module.ts, that app is started, and each `http` request must get the response shown after it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, join } from 'node:path';
import { withApp } from '../support/app.js';
import { root, writeScratchFiles } from '../support/typescript.js';

export const blocksOf = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'))].map(
    (match) => match[1],
  );

function parseHttp(block) {
  const [head, ...body] = block.trim().split('\n\n');
  const [firstLine, ...headers] = head.split('\n');
  const [verb, target] = firstLine.split(' ');
  return {
    verb,
    target,
    headers: Object.fromEntries(headers.map((line) => line.split(': '))),
    body: body.length ? JSON.parse(body.join('')) : undefined,
  };
}

const packagesOf = (code) =>
  [...code.matchAll(/(?:from|import) '((?:@[\w.-]+\/)?\w[\w.:-]*)[^']*';$/gm)]
    .map((match) => match[1])
    .filter((name) => name !== 'nestjs-jsend' && !isBuiltin(name));

export function readPage(path) {
  const text = readFileSync(join(root, path), 'utf8');
  const blocks = blocksOf(text, 'ts');
  const sources = Object.fromEntries(
    blocks
      .map((code) => [/^\/\/ ([\w.-]+\.ts)\n/.exec(code)?.[1], code])
      .filter(([name]) => name !== undefined),
  );
  return {
    path,
    sources,
    blockCount: blocks.length,
    packages: Object.values(sources).flatMap(packagesOf),
    httpBlocks: blocksOf(text, 'http'),
  };
}

export const readManual = () =>
  [
    'README.md',
    ...readdirSync(join(root, 'docs'), { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ].map(readPage);

/** Whether the package is in the nearest node_modules. */
export const isInstalled = (name) => existsSync(join(root, 'node_modules', name));

/** Writes a page's files, and gives their paths. Specs that may run at once need their own `folder`. */
export const writeExamples = ({ path, sources }, folder = 'examples') =>
  writeScratchFiles(`${folder}/${path.replace(/^docs\/|\.md$/g, '').replace('/', '-')}`, sources);

export const expectShownResponses = (page) =>
  expectResponses(
    writeExamples(page).find((file) => basename(file) === 'app.module.ts'),
    page.httpBlocks,
  );

/** Starts the app of that file, and sends it each request of the blocks. */
export function expectResponses(appFile, httpBlocks) {
  const messages = httpBlocks.map(parseHttp);
  const { AppModule } = jest.requireActual(appFile);
  return withApp('express', { jsend: false, imports: [AppModule] }, async ({ http }) => {
    for (let index = 0; index < messages.length; index += 2) {
      const [request, shown] = messages.slice(index);
      const { status, body } = await http[request.verb.toLowerCase()](request.target)
        .set(request.headers)
        .send(request.body);
      expect({ to: request.target, status, body }).toEqual({
        to: request.target,
        status: Number(shown.target),
        body: shown.body,
      });
    }
  });
}
