import compress from '@fastify/compress';
import {
  Controller,
  Get,
  UnauthorizedException,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import compression from 'compression';
import { JsendInterceptor } from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters } from '../support/app.js';
import { Article, outcomes, PostsController } from './posts.controller.js';
import { withWatchedApp } from './watched-app.js';

const controllers = [PostsController];
const WRONG_ID = '200 $.data.id has the type string, but must be number.';
const kindsOf = ({ contract }) => contract.problems().map((it) => `${it.kind} ${it.statusCode}`);
const getEach = async ({ http }, ...paths) => {
  for (const path of paths) await http.get(path);
};
const visit = (running) =>
  getEach(
    running,
    ...['good', 'locked', 'missing', 'crash', 'wrong', 'leak', 'conflict'].map(
      (how) => `/posts/${how}`,
    ),
  );
const USUAL = ['wrong-body 200', 'undocumented-key 200', 'undocumented-failure 409'];

@Controller({ path: ['news', 'stories'], version: ['1', '2'] })
class NewsController {
  @Get(':id') @ApiOkResponse({ type: Article }) find() {
    return outcomes.wrong();
  }
}

describe.each(adapters)('on %s', (adapter) => {
  it.each([
    [{ strict: true }, USUAL],
    [{ failAsError: true, successCode: 0, optional: () => ({ at: 1 }) }, USUAL],
    // The document lists every envelope under 200.
    [{ alwaysOk: true }, USUAL.slice(0, 2)],
  ])('follows the options %j', (jsend, kinds) =>
    withWatchedApp(adapter, { controllers, jsend }, async (running) => {
      await visit(running);
      expect(kindsOf(running)).toEqual(kinds);
    }),
  );

  it('reads a compressed body', () => {
    const setup = (app) =>
      adapter === 'fastify'
        ? app.register(compress, { threshold: 0 })
        : app.use(compression({ threshold: 0 }));
    return withWatchedApp(adapter, { controllers, setup }, async ({ http, news }) => {
      for (const encoding of ['gzip', 'deflate', 'br']) {
        const request = http.get('/posts/wrong').set('accept-encoding', encoding);
        await request.expect('content-encoding', encoding);
      }
      expect(news()).toEqual([`wrong-body GET /posts/{how} ${WRONG_ID}`]);
    });
  });

  it('names the address that was asked for, and ignores one that is left out', () => {
    const setup = (app) => app.setGlobalPrefix('api').enableVersioning();
    const edit = ({ paths }) => void delete paths['/api/v1/stories/{id}'];
    const config = { controllers: [NewsController], setup, edit };
    return withWatchedApp(adapter, config, async (running) => {
      await getEach(running, '/api/v1/stories/1', '/api/v2/stories/1', '/api/v1/news/1?a=b');
      expect(running.news()).toEqual([
        `wrong-body GET /api/v2/stories/{id} ${WRONG_ID}`,
        `wrong-body GET /api/v1/news/{id} ${WRONG_ID}`,
      ]);
    });
  });
});

it('reads a document that ignores the global prefix', () => {
  const setup = (app) => app.setGlobalPrefix('api');
  const config = { controllers: [NewsController], setup, scan: { ignoreGlobalPrefix: true } };
  return withWatchedApp('express', config, async ({ http, news }) => {
    await http.get('/api/STORIES/1/');
    expect(news()).toEqual([`wrong-body GET /stories/{id} ${WRONG_ID}`]);
  });
});

it('checks only the version that the document has, where versions share a path', () => {
  @Controller({ path: 'news', version: '0' })
  class OldController {
    @Get(':id') old() {
      return 'old';
    }
  }
  const setup = (app) => app.enableVersioning({ type: VersioningType.HEADER, header: 'v' });
  const config = { controllers: [OldController, NewsController], setup };
  return withWatchedApp('express', config, async ({ http, news }) => {
    await http.get('/news/1').set('v', '0').expect(200);
    await http.get('/news/1').set('v', '9').expect(404);
    expect(news()).toEqual([]);
    await http.get('/news/1').set('v', '2');
    expect(news()).toEqual([`wrong-body GET /news/{id} ${WRONG_ID}`]);
  });
});

it('finds an unlisted failure where there is no default', () =>
  withWatchedApp(
    'express',
    { controllers, rewrite: { defaultResponse: false } },
    async (running) => {
      await visit(running);
      expect(kindsOf(running)).toEqual(USUAL);
    },
  ));

it('follows a range of status codes, and a reference to a response', () => {
  const edit = ({ paths, components }) => {
    const schema = { required: ['reason'] };
    components.responses = {
      'a/b': { content: { 'application/json; charset=utf-8': { schema } } },
    };
    paths['/posts/{how}'].get.responses['4XX'] = { $ref: '#/components/responses/a~1b' };
  };
  return withWatchedApp('express', { controllers, edit }, async (running) => {
    await getEach(running, '/posts/missing', '/posts/returned');
    expect(running.news()).toEqual(['wrong-body GET /posts/{how} 402 $.reason is missing.']);
  });
});

it('still checks the envelope of a failure in middleware', () => {
  const setup = (app) => app.use((_request, _response, next) => next(new UnauthorizedException()));
  const edit = ({ components }) => void components.schemas.JsendFail.required.push('requestId');
  return withWatchedApp('express', { controllers, setup, edit }, async (running) => {
    await getEach(running, '/posts/good', '/nowhere');
    expect(running.news()).toEqual([
      expect.stringContaining('wrong-body GET /posts/{how} 401 $.requestId is missing.'),
    ]);
  });
});

it('checks the bytes, whatever has changed them after the interceptor', () => {
  @Controller()
  class MixedController {
    @Get('with') @UseInterceptors(JsendInterceptor) @ApiOkResponse({ type: Article }) with() {
      return outcomes.good();
    }
    @Get('without') @ApiOkResponse({ type: Article }) without() {
      return outcomes.conflict();
    }
  }
  const setup = (app) => {
    app.set('json replacer', (key, value) => (key === 'id' ? String(value) : value));
    app.useGlobalInterceptors({
      intercept: (_context, next) => next.handle().pipe(map(({ data }) => ({ data }))),
    });
  };
  const config = { controllers: [MixedController], jsend: { global: false }, setup };
  return withWatchedApp('express', config, async (running) => {
    await getEach(running, '/with', '/without');
    expect(running.news()).toEqual([
      'wrong-body GET /with 200 $.status is missing.',
      `wrong-body GET /with ${WRONG_ID}`,
    ]);
  });
});

it("checks a response of Fastify's inject", () =>
  withWatchedApp('fastify', { controllers }, async ({ app, news }) => {
    const response = await app.inject({ url: '/posts/wrong' });
    expect(response.json().data.id).toBe('secret');
    expect(news()).toEqual([`wrong-body GET /posts/{how} ${WRONG_ID}`]);
  }));
