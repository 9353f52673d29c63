import { createJsendClient } from 'nestjs-jsend/client';
import { AppModule } from '../../sample/app.module.js';
import { createOpenApi } from '../../sample/openapi.js';
import { useApp } from '../support/app.js';
import { examplesOf } from '../support/client.js';
import { generateTypes, typeErrors, writeScratchFiles } from '../support/typescript.js';

jest.setTimeout(120_000);

describe("the client's page, against the sample", () => {
  const sample = useApp('express', { jsend: false, imports: [AppModule.register()] });
  let files;
  const load = (name) => jest.requireActual(files.find((file) => file.endsWith(name)));

  beforeAll(() => {
    const generated = generateTypes(createOpenApi(sample.app));
    // The page shows an excerpt of this file.
    files = writeScratchFiles('client-page', {
      ...examplesOf('client.md'),
      'schema.ts': generated,
    });
  });

  it('compiles against what openapi-typescript generates', () => {
    expect(typeErrors(files)).toBe('');
  });

  it('runs', async () => {
    const { commentOn } = load('blog.ts');
    expect(await commentOn(sample.url, 1)).toBe('"Hi" is under "Hello".');
    expect(await commentOn(sample.url, 2)).toBe('Post 2 is locked.');
    expect(await load('echo-title.ts').echoTitle(createJsendClient({ baseUrl: sample.url }))).toBe(
      'Hello',
    );
  });
});
