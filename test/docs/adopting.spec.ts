// The examples of the page that its app.module.ts does not run. examples.spec.ts runs that one.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Controller, Get, HttpException } from '@nestjs/common';
import { Jsend } from 'nestjs-jsend';
import { success, withApp } from '../support/app.js';
import { root } from '../support/typescript.js';
import { readPage, writeExamples } from './manual.js';

const page = readPage('docs/adopting.md');
const files = writeExamples(page, 'adopting');
const load = (name) => jest.requireActual(files.find((file) => basename(file) === name));

it('gets the responses that the table of URI versions shows', async () => {
  const text = readFileSync(join(root, page.path), 'utf8');
  const rows = [...text.matchAll(/^\| `GET (\S+)` +\| `(.*)` +\|$/gm)];
  const { VersionedModule, serveBothVersions } = load('versioned.module.ts');
  const config = { jsend: false, imports: [VersionedModule], setup: serveBothVersions };
  expect(rows).toHaveLength(2);
  await withApp('express', config, async ({ http }) => {
    for (const [, path, body] of rows) await http.get(path).expect(200, JSON.parse(body));
  });
});

it('logs each request of an old client', async () => {
  const jsend = { legacy: { when: load('is-old-client.ts').isOldClient } };
  const controllers = [load('app.module.ts').PostsController];
  await withApp('express', { jsend, controllers }, async ({ http, logs }) => {
    await http.get('/posts/2').set('user-agent', 'Shop/1.4');
    await http.get('/posts/2').set('app-version', '2');
    expect(logs.map(({ parts }) => parts[0])).toEqual(['GET /posts/2 from Shop/1.4']);
  });
});

it('gives only the controller that asks an envelope under global: false', async () => {
  const controllers = [
    load('app.module.ts').PostsController,
    load('time.controller.ts').TimeController,
  ];
  await withApp('express', { jsend: { global: false }, controllers }, async ({ http }) => {
    await http.get('/posts/1').expect(200, { title: 'Hello' });
    await http.get('/time').expect(200, success({ zone: 'UTC' }));
  });
});

it('sends an exception with status 200 as a success, unless mapException makes it a fail', async () => {
  @Controller()
  class SoftController {
    @Get() get() {
      throw new HttpException('No stock', 200);
    }
  }
  const mapException = jest.fn();
  const config = { jsend: { mapException }, controllers: [SoftController] };
  await withApp('express', config, async ({ http }) => {
    expect((await http.get('/')).body.status).toBe('success');
    mapException.mockImplementation(({ message }) => Jsend.fail(message));
    expect((await http.get('/')).body.status).toBe('fail');
  });
});
