import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { withJsend } from 'nestjs-jsend/swagger';
import { writeProject } from '../infer/command.js';
import { withApp } from '../support/app.js';
import { root, typeErrors } from '../support/typescript.js';
import { infer, runFrontEnd, writeSchema } from './front-end.js';
import { blocksOf, readManual } from './manual.js';

jest.setTimeout(120_000);

const text = readFileSync(join(root, 'README.md'), 'utf8');

it("types the README's front end by what its server throws", async () => {
  const [frontEnd] = blocksOf(text, 'tsx');
  const folder = writeProject('readme', {
    'src/app.module.ts': blocksOf(text, 'ts')[0],
    'client/main.ts': frontEnd,
    'client/wrong-code.ts': frontEnd.replace('POST_MOVED', 'POST_GONE'),
    'client/wrong-key.ts': frontEnd.replace('newSlug', 'oldSlug'),
  });
  const [main, ...wrong] = ['main', 'wrong-code', 'wrong-key'].map((name) =>
    join(folder, `client/${name}.ts`),
  );
  const metadata = infer(folder);
  const { AppModule } = jest.requireActual(join(folder, 'src/app.module.ts'));
  await withApp('express', { jsend: false, imports: [AppModule] }, async ({ app, url }) => {
    const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    writeSchema(main, withJsend(document, app, { metadata }));
    expect(await runFrontEnd(main, url)).toBe('hello\n');
  });

  const errors = typeErrors([main, ...wrong]);
  expect(errors).not.toContain('main.ts');
  expect(errors).toMatch(/wrong-code\.ts.*POST_GONE[^]*wrong-key\.ts.*oldSlug/);
});

it('links every page in its table', () => {
  const table = text.slice(text.indexOf('## Manual'));
  const [, ...pages] = readManual().map(({ path }) => path);
  expect(pages.filter((path) => !table.includes(`](${path})`))).toEqual([]);
});
