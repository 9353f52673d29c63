import { Req } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { AppModule } from '../../sample/app.module.js';
import { EDITOR_TOKEN } from '../../sample/auth/editor-token.js';
import { createOpenApi } from '../../sample/openapi.js';
import { useApp, withApp } from '../support/app.js';
import { sleep } from '../support/async.js';
import { examplesOf } from '../support/client.js';
import { generateTypes, typeErrors, writeScratchFiles } from '../support/typescript.js';

jest.setTimeout(120_000);

@ActionService('Auth')
class Auth {
  @Action({ unchecked: true }) logIn({ name }, @Req() { session }) {
    session.user = name;
  }
  @Action() async me(@Req() { session }) {
    await sleep(1);
    return session.user;
  }
}

describe("the client's pages, against the sample", () => {
  const sample = useApp('express', { jsend: false, imports: [AppModule] });
  let files;
  const load = (name) => jest.requireActual(files.find((file) => file.endsWith(name)));

  beforeAll(() => {
    const generated = generateTypes(createOpenApi(sample.app));
    files = writeScratchFiles('client-page', {
      ...examplesOf('client.md'),
      ...examplesOf('batch/client.md'),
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
  });

  it('copies a post through typed routes', async () => {
    const { copyPost } = load('posts.ts');
    expect(await copyPost(sample.url, 1, 'Again')).toBe('Saved "Again".');
    expect(await copyPost(sample.url, 999, 'Again')).toBe('There is no such post.');
    expect(await copyPost(sample.url, 1, '')).toBe('Check these fields: title.');
  });

  it('runs the explicit batch', async () => {
    const { echoTitle } = load('echo-title.ts');
    const client = createJsendClient({ baseUrl: sample.url });
    expect(await echoTitle(client, 1)).toBe('Hello');
    expect(await echoTitle(client, 2)).toBe('Post 2 is locked.');
  });

  it("sends each visitor's token", async () => {
    const { createVisitorClient, visitor } = load('visitor-client.ts');
    const { rename } = createVisitorClient(sample.url).actions.Editor;
    const args = { params: { id: 1 }, body: { title: 'Hello' } };
    const renameAs = (token) => visitor.run({ token }, rename, args).catch((error) => error);
    expect(await Promise.all([renameAs(EDITOR_TOKEN), renameAs('wrong')])).toMatchObject([
      { title: 'Hello' },
      { name: 'JsendFailError' },
    ]);
  });

  it('keeps a login from other anonymous visitors, which a shared request does not', () => {
    const { createVisitorClient, logIn } = load('visitor-client.ts');
    const setup = (app) =>
      app.use((request, _response, next) => {
        request.session = {};
        next();
      });
    return withApp('express', { providers: [Auth], setup }, async ({ url }) => {
      const client = createVisitorClient(url);
      const otherDuring = (login) => Promise.all([login, client.actions.Auth.me()]);
      expect(await otherDuring(logIn(client, { name: 'Ada' }))).toEqual([
        [{ status: 'success', data: null }],
        null,
      ]);
      expect(await otherDuring(client.actions.Auth.logIn({ name: 'Ada' }))).toEqual([null, 'Ada']);
    });
  });
});
