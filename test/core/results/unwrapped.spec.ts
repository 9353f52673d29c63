import { Readable } from 'node:stream';
import {
  Controller,
  Get,
  Header,
  HttpCode,
  Next,
  Redirect,
  Render,
  Res,
  Sse,
  StreamableFile,
} from '@nestjs/common';
import { of } from 'rxjs';
import { adapters, onNest12, useApp, withApp } from '../../support/app.js';

@Controller('raw')
class RawController {
  @Get('file') file() {
    return new StreamableFile(Buffer.from('bytes'), { type: 'text/plain' });
  }
  @Get('buffer') buffer() {
    return Buffer.from('bytes');
  }
  @Get('stream') stream() {
    return Readable.from(['a', 'b']);
  }
  @Get('iterable') async *iterable() {
    yield 'a';
    yield 'b';
  }
  @Get('response') response() {
    return new Response('web', { status: 203 });
  }
  @Sse('events') events() {
    return of({ data: { n: 1 } }, { data: { n: 2 } });
  }
  @Get('redirect') @Redirect('/there', 302) redirect() {
    return { url: '/elsewhere' };
  }
  @Get('res') res(@Res() response) {
    response.status(200).send({ own: true });
  }
  @Get('next') next(@Res() response, @Next() next) {
    response.send({ next: typeof next });
  }
  @Get('204') @HttpCode(204) noContent() {
    return { ignored: true };
  }
  @Get('205') @HttpCode(205) reset() {}
  @Get('304') notModified(@Res({ passthrough: true }) response) {
    response.status(304);
  }
  @Get('csv') @Header('Content-Type', 'text/csv') csv() {
    return 'a,b';
  }
  @Get('jsonapi') @Header('Content-Type', 'application/vnd.api+json') jsonApi() {
    return { data: [] };
  }
  @Get('problem') @HttpCode(400) @Header('Content-Type', 'application/problem+json') problem() {
    return { title: 'No' };
  }
  @Get('metrics') metrics(@Res({ passthrough: true }) response) {
    response.header('content-type', 'text/plain; version=0.0.4');
    return 'up 1\n';
  }
}

describe.each(adapters)('results on %s', (adapter) => {
  describe('what is left exactly as Nest sends it', () => {
    const plain = useApp(adapter, { jsend: false, controllers: [RawController] });
    const wrapped = useApp(adapter, { jsend: { alwaysOk: true }, controllers: [RawController] });
    const compare = async (path) => {
      const read = async ({ url }) => {
        const response = await fetch(`${url}/raw/${path}`, { redirect: 'manual' });
        const { status, headers } = response;
        return [
          status,
          headers.get('content-type'),
          headers.get('location'),
          await response.text(),
        ];
      };
      const expected = await read(plain);
      expect(expected[0]).toBeLessThan(404);
      expect(await read(wrapped)).toEqual(expected);
    };

    it.each([
      'file',
      'buffer',
      'events',
      'redirect',
      'res',
      'next',
      '204',
      '205',
      '304',
      'csv',
      'jsonapi',
      'problem',
      'metrics',
    ])('%s', compare);
    onNest12.each(['stream', 'iterable', 'response'])('%s', compare);
  });
});

it('gives a template the result of a @Render route unwrapped', () => {
  @Controller()
  class PageController {
    @Get() @Render(__filename) page() {
      return { name: 'Ada' };
    }
  }
  const setup = (app) => app.engine('ts', (_path, { name }, done) => done(null, `<p>${name}</p>`));
  return withApp('express', { controllers: [PageController], setup }, ({ http }) =>
    http.get('/').expect(200, '<p>Ada</p>'),
  );
});
