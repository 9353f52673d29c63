import {
  Controller,
  Get,
  NotFoundException,
  Post,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { JsendInterceptor, SkipJsend } from 'nestjs-jsend';
import { adapters, success, useApp } from '../support/app.js';
import { legacy, NEW, OldFilter, OldWrapper, when, wrapped } from './legacy.fixtures.js';

function signIn(context) {
  context.switchToHttp().getRequest().user = 'Ada';
  return true;
}

@Controller(['v1', 'v2'])
class PostsController {
  @Get('post') @UseGuards({ canActivate: signIn }) post() {
    return 1;
  }
  @Post('post') create() {}
  @Get('missing') missing() {
    throw new NotFoundException();
  }
  @Get('denied') @UseGuards({ canActivate: () => false }) denied() {}
  @Get('twice') @UseInterceptors(JsendInterceptor) twice() {
    return 1;
  }
  @Get('skipped') @SkipJsend() skipped() {
    return 1;
  }
  @Get('skipped/denied') @SkipJsend() @UseGuards({ canActivate: () => false }) skippedDenied() {}
}

const controllers = [PostsController];

describe.each(adapters)('legacy.when on %s', (adapter) => {
  const ask = jest.fn();
  const onError = jest.fn();
  const app = useApp(adapter, {
    jsend: { onError, legacy: { ...legacy, when: ask } },
    controllers,
  });
  beforeEach(() => {
    ask.mockReset().mockImplementation(when);
    onError.mockReset();
  });

  it.each(['post', 'missing', 'denied', 'twice', 'nowhere'])('is asked once: %s', async (path) => {
    expect((await app.http.get(`/v1/${path}`)).body).toHaveProperty('success');
    expect(ask).toHaveBeenCalledTimes(1);
    expect((await app.http.get(`/v1/${path}`).set(NEW)).body).toHaveProperty('status');
    expect(ask).toHaveBeenCalledTimes(2);
  });

  it('wraps once where a route has a JsendInterceptor of its own', async () => {
    await app.http.get('/v1/twice').expect(200, wrapped(1));
  });

  it('sees what the guards have put on the request', async () => {
    ask.mockImplementation((request) => request.user !== 'Ada');
    await app.http.get('/v1/post').expect(200, success(1));
  });

  it('cannot opt a route back in', async () => {
    await app.http.get('/v1/skipped').set(NEW).expect(200, wrapped(1));
  });

  it("keeps an old client's exceptions from the module's hooks", async () => {
    await app.http.get('/v1/missing').expect(404);
    expect(onError).not.toHaveBeenCalled();
  });

  it('chooses the old shape if it throws, and is logged once', async () => {
    ask.mockImplementation(() => {
      throw new Error('No version');
    });
    const { body } = await app.http.get('/v1/missing').set(NEW).expect(404);
    expect(body.success).toBe(false);
    expect(app.logs).toHaveLength(1);
    expect(app.logs[0].text).toMatch(/legacy\.when[^]*No version/);
  });

  it.each([
    ['resolves', () => Promise.resolve(false)],
    ['rejects', () => Promise.reject(new Error('Late'))],
  ])('chooses the old shape if it returns a promise that %s', async (_how, answer) => {
    ask.mockImplementation(answer);
    await app.http.get('/v1/post').set(NEW).expect(200, wrapped(1));
    expect(app.logs.map(({ text }) => text).join()).toContain('must be synchronous');
  });
});

describe.each(adapters)('legacy with no when on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { exclude: ['v1/*'], legacy: { interceptor: OldWrapper, filter: OldFilter } },
    controllers,
  });

  it.each(['/v1/post', '/v2/skipped'])('wraps the result of %s', async (path) => {
    await app.http.get(path).expect(200, wrapped(1));
  });

  it.each([
    ['/v1/missing', 404],
    ['/v1/denied', 403],
    ['/v1/nowhere', 404],
    ['/v2/skipped/denied', 403],
  ])('gives the failure of %s to the old filter', async (path, statusCode) => {
    expect((await app.http.get(path).expect(statusCode)).body.success).toBe(false);
  });

  it('answers a malformed body by its path', async () => {
    const post = (path) => app.http.post(path).type('json').send('{');
    expect((await post('/v1/post')).body.success).toBe(false);
    expect((await post('/v2/post')).body.status).toBe('fail');
  });

  it('sends JSend on the other routes', async () => {
    await app.http.get('/v2/post').expect(200, success(1));
    expect((await app.http.get('/v2/denied')).body.status).toBe('fail');
  });
});

describe.each(adapters)('an empty legacy on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { legacy: {} }, controllers });

  it('leaves a route that opts out to Nest', async () => {
    await app.http.get('/v1/post').expect(200, success(1));
    await app.http.get('/v1/skipped').expect(200, '1');
    expect((await app.http.get('/v1/skipped/denied')).body.statusCode).toBe(403);
  });
});
