import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { INestApplication } from '@nestjs/common';
import { createApp } from '../create-app.js';

describe("the blog's bodies", () => {
  let app: INestApplication;
  const post = { title: 'Café', body: 'Text', tags: [] };
  const batch = [{ service: 'Comments', action: 'add', args: { postId: 1, text: 'Café' } }];

  async function send(path: string, value: unknown, encoding: BufferEncoding) {
    const response = await fetch(`${await app.getUrl()}${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: new Uint8Array(Buffer.from(JSON.stringify(value), encoding)),
    });
    return { status: response.status, body: await response.json() };
  }

  beforeAll(async () => {
    app = await createApp();
    await app.listen(0, '127.0.0.1');
  });

  afterAll(() => app.close());

  it.each([
    ['/posts', post],
    ['/batch', batch],
  ])('refuses Windows-1252 at %s', async (path, value) => {
    expect(await send(path, value, 'latin1')).toMatchObject({
      status: 400,
      body: { status: 'fail', message: 'The body must be UTF-8.' },
    });
  });

  it('takes the same text as UTF-8', async () => {
    expect((await send('/posts', post, 'utf8')).body).toMatchObject({ data: { title: 'Café' } });
  });

  it('uses the recipe of the manual', () => {
    const read = (path: string) => readFileSync(join(__dirname, path), 'utf8');
    expect(read('../../docs/security.md')).toContain(read('../utf8-only.ts'));
  });
});
