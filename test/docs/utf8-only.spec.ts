import { Body, Controller, Post } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { call, useApp } from '../support/app.js';
import { readPage, writeExamples } from './manual.js';

@ActionService('Posts')
@Controller('posts')
class PostsController {
  @Action()
  @Post()
  create(@Body() post) {
    return post;
  }
}

describe("the manual's recipe for bodies that are not UTF-8", () => {
  const files = writeExamples(readPage('docs/security.md'), 'utf8-only');
  const { utf8Only } = jest.requireActual(files.find((file) => file.endsWith('utf8-only.ts')));
  const running = useApp('express', {
    controllers: [PostsController],
    setup: (app) => app.use(utf8Only),
  });
  const post = { title: 'Café' };

  async function send(path: string, value: unknown, encoding: BufferEncoding) {
    const response = await fetch(`${running.url}${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: new Uint8Array(Buffer.from(JSON.stringify(value), encoding)),
    });
    return { status: response.status, body: await response.json() };
  }

  it.each([
    ['/posts', post],
    ['/batch', [call('Posts.create', { body: post })]],
  ])('refuses Windows-1252 at %s', async (path, value) => {
    expect(await send(path, value, 'latin1')).toMatchObject({
      status: 400,
      body: { status: 'fail', message: 'The body must be UTF-8.' },
    });
  });

  it('takes the same text as UTF-8', async () => {
    expect((await send('/posts', post, 'utf8')).body).toMatchObject({ data: { title: 'Café' } });
  });
});
