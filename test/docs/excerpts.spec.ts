// The examples that show only options or a body. Each gets the rest of its app here.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsString, ValidateNested } from 'class-validator';
import { Action, ActionService, JsendFieldException } from 'nestjs-jsend';
import { call, success, withApp } from '../support/app.js';
import { raise, run, ScriptController } from '../support/script.controller.js';
import { root } from '../support/typescript.js';
import { blocksOf, readPage, writeExamples } from './manual.js';

const load = (path) => jest.requireActual(writeExamples(readPage(path), 'excerpts')[0]);
const bodyIn = (path) => JSON.parse(blocksOf(readFileSync(join(root, path), 'utf8'), 'json')[0]);

it('sends a duplicate as the page on database errors shows', async () => {
  const db = new PGlite();
  await db.exec('create table users (email_address text unique)');
  const error = await db.exec("insert into users values ('ada'), ('ada')").catch((each) => each);
  await db.close();
  const { jsend } = load('docs/database.md');
  const config = { jsend: false, imports: [jsend], controllers: [ScriptController] };
  await withApp('express', config, (app) =>
    raise(app, error).expect(409, bodyIn('docs/database.md')),
  );
}, 120_000);

it('sends the field map that the page on validation shows', () => {
  class TagDto {
    @IsString() name: string;
  }
  class PostDto {
    @ValidateNested() @Type(() => TagDto) tags: TagDto[];
  }
  @Controller()
  class PostsController {
    @Post() create(@Body() post: PostDto) {
      return post;
    }
  }
  const config = { jsend: { validation: true }, controllers: [PostsController] };
  return withApp('express', config, ({ http }) =>
    http
      .post('/')
      .send({ tags: [{ name: 7 }] })
      .expect(412, bodyIn('docs/validation.md')),
  );
});

it('runs the hooks of the page on options', () => {
  const jsend = load('docs/options.md').hookOptions;
  return withApp('express', { jsend, controllers: [ScriptController] }, async (app) => {
    const id = { 'x-request-id': 'a' };
    await run(app, () => 1)
      .set(id)
      .expect(200, success(1, { message: 'OK' }));
    const { body } = await raise(app, new JsendFieldException({ title: 'is taken' })).set(id);
    expect(body).toMatchObject({ message: 'is taken', fieldMap: true, requestId: 'a' });
  });
});

it("lets a raw route answer a call, but no other handler of Nest's, as the page on actions says", () => {
  @ActionService('Users')
  @Controller('users')
  class UsersController {
    @Get('me') me() {}
    @Action() @Get(':id') find(@Param('id') id: string) {
      return id;
    }
  }
  const setup = (app) =>
    app.getHttpAdapter().get('/users/raw', (_request, response) => response.json('from Express'));
  return withApp('express', { controllers: [UsersController], setup }, async ({ batch }) => {
    const calls = ['raw', 'me'].map((id) => call('Users.find', { params: { id } }));
    expect(await batch(calls)).toMatchObject([success('from Express'), { status: 'fail' }]);
  });
});
