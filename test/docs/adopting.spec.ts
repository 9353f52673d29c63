// Follows the steps of the adoption page, in an app that has each of the habits that it lists.
import {
  Catch,
  Controller,
  Get,
  HttpException,
  NotFoundException,
  UseFilters,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Fail, Jsend, JsendExceptionFilter, JsendInterceptor } from 'nestjs-jsend';
import { success, useApp, withApp } from '../support/app.js';
import { typeErrors, writeScratchFiles } from '../support/typescript.js';
import { readPage } from './manual.js';

const OLD_SHAPE = `
import { type ArgumentsHost, type CallHandler, Catch, HttpException } from '@nestjs/common';
import type { Response } from 'express';
import { map } from 'rxjs';

export class OldWrapper {
  intercept(_context: unknown, next: CallHandler) {
    return next.handle().pipe(map((result: unknown) => ({ ok: true, result })));
  }
}

@Catch()
export class OldFilter {
  catch(error: Error, host: ArgumentsHost) {
    const statusCode = error instanceof HttpException ? error.getStatus() : 500;
    const response = host.switchToHttp().getResponse<Response>();
    response.status(statusCode).json({ ok: false, error: error.message });
  }
}`;

const files = writeScratchFiles('adopting', {
  ...readPage('docs/adopting.md').sources,
  'old-shape.ts': OLD_SHAPE,
});
const { jsend, OldFilter, OldWrapper } = Object.assign(
  {},
  ...files.map((file) => jest.requireActual(file)),
);
const NEW_CLIENT = { 'app-version': '2' };

@Fail()
class NoPermission extends HttpException {}

class OrmError extends Error {}

@Catch(OrmError)
class OrmFilter {
  catch(_error, host) {
    host.switchToHttp().getResponse().status(409).json({ conflict: true });
  }
}

@Controller()
class PostsController {
  @Get('post') post() {
    return { title: 'Hello' };
  }
  @Get('missing') missing() {
    throw new NotFoundException('No such post');
  }
  @Get('soft') soft() {
    throw new HttpException('No stock', 200);
  }
  @Get('marked') marked() {
    throw new NoPermission('No permission', 200);
  }
  @Get('orm') orm() {
    throw new OrmError();
  }
}
const controllers = [PostsController];

it('compiles', () => expect(typeErrors(files)).toBe(''), 120_000);

describe('the first step', () => {
  const app = useApp('express', { jsend: false, imports: [jsend], controllers });

  it('keeps the old shape for an old client', async () => {
    await app.http.get('/post').expect(200, { ok: true, result: { title: 'Hello' } });
    await app.http.get('/missing').expect(404, { ok: false, error: 'No such post' });
  });

  it('sends JSend to a new client', () =>
    app.http
      .get('/post')
      .set(NEW_CLIENT)
      .expect('vary', 'app-version')
      .expect(200, success({ title: 'Hello' })));

  it('makes a fail of an exception with status 200 under @Fail(), for a new client alone', async () => {
    expect((await app.http.get('/soft').set(NEW_CLIENT)).body.status).toBe('success');
    const marked = await app.http.get('/marked').set(NEW_CLIENT);
    expect([marked.status, marked.body.status]).toEqual([200, 'fail']);
    await app.http.get('/marked').expect(200, { ok: false, error: 'No permission' });
  });
});

it('makes a fail of an exception with status 200 in mapException', () => {
  const mapException = ({ message }) => Jsend.fail(message);
  return withApp('express', { jsend: { mapException }, controllers }, async ({ http }) => {
    expect((await http.get('/soft')).body.status).toBe('fail');
  });
});

it("sends a typed filter's body to a new client, until the filter moves to legacy", async () => {
  const options = { mapException: () => Jsend.fail('Taken') };
  const providers = [{ provide: APP_FILTER, useClass: OrmFilter }];
  await withApp('express', { jsend: options, controllers, providers }, ({ http }) =>
    http.get('/orm').expect(409, { conflict: true }),
  );
  const legacy = { when: ({ headers }) => !headers['app-version'], filter: [OldFilter, OrmFilter] };
  await withApp('express', { jsend: { ...options, legacy }, controllers }, async ({ http }) => {
    await http.get('/orm').expect(409, { conflict: true });
    expect((await http.get('/orm').set(NEW_CLIENT)).body.status).toBe('fail');
  });
});

it('moves clients by URI version', () => {
  const config = {
    jsend: { exclude: ['v1/*'], legacy: { interceptor: OldWrapper, filter: OldFilter } },
    controllers,
    setup: (app) => app.enableVersioning({ type: VersioningType.URI, defaultVersion: ['1', '2'] }),
  };
  return withApp('express', config, async ({ http }) => {
    await http.get('/v1/post').expect(200, { ok: true, result: { title: 'Hello' } });
    await http.get('/v2/post').expect(200, success({ title: 'Hello' }));
  });
});

it('gives only the controller that asks an envelope under global: false', () => {
  @Controller('time')
  @UseInterceptors(JsendInterceptor)
  @UseFilters(JsendExceptionFilter)
  class TimeController {
    @Get() get() {
      return { zone: 'UTC' };
    }
  }
  const config = { jsend: { global: false }, controllers: [PostsController, TimeController] };
  return withApp('express', config, async ({ http }) => {
    await http.get('/post').expect(200, { title: 'Hello' });
    await http.get('/time').expect(200, success({ zone: 'UTC' }));
  });
});
