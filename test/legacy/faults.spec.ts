import { Controller, Get, NotFoundException } from '@nestjs/common';
import { throwError } from 'rxjs';
import { adapters, success, useApp } from '../support/app.js';
import { watchProcess } from '../support/process-errors.js';
import { NEW, OldFilter, OldWrapper, refused, when, wrapped } from './legacy.fixtures.js';

@Controller()
class PostsController {
  @Get('post') post() {
    return 1;
  }
  @Get('missing') missing() {
    throw new NotFoundException();
  }
}

const faults = {
  throws: () => {
    throw new Error('Broken');
  },
  rejects: () => Promise.reject(new Error('Broken')),
  'emits an error': () => throwError(() => new Error('Broken')),
  'throws after it has answered': (host) => {
    new OldFilter().catch(new NotFoundException(), host);
    throw new Error('Broken');
  },
  'throws halfway': (host) => {
    const response = host.getArgByIndex(1);
    (response.raw ?? response).writeHead(404).write('{');
    throw new Error('Broken');
  },
};

const faultOf = (host, header) => faults[host.getArgByIndex(0).headers[header]];

const interceptor = {
  intercept: (context, next) =>
    faultOf(context, 'interceptor')?.() ?? new OldWrapper().intercept(context, next),
};
const filter = {
  catch: (exception, host) =>
    faultOf(host, 'filter')?.(host) ?? new OldFilter().catch(exception, host),
};

describe.each(adapters)('on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { legacy: { when, interceptor, filter } },
    controllers: [PostsController],
  });

  async function expectOnlyThisRequestToSuffer(request) {
    const { errors } = await watchProcess(request);
    expect(errors).toEqual([]);
    await app.http.get('/post').expect(200, wrapped(1));
    await app.http.get('/post').set(NEW).expect(200, success(1));
  }

  it.each(['throws', 'rejects', 'emits an error'])(
    'an old interceptor that %s reaches the old filter',
    (fault) =>
      expectOnlyThisRequestToSuffer(() =>
        app.http.get('/post').set('interceptor', fault).expect(500, refused('Broken', 'Error')),
      ),
  );

  it.each(['throws', 'rejects'])("an old filter that %s gives Nest's own 500", async (fault) => {
    await expectOnlyThisRequestToSuffer(() =>
      app.http
        .get('/missing')
        .set('filter', fault)
        .expect(500, { statusCode: 500, message: 'Internal server error' }),
    );
    expect(app.logs[0].text).toMatch(/The legacy filter failed for GET \/missing[^]*Broken/);
  });

  it('an old filter that throws after it has answered keeps its response', () =>
    expectOnlyThisRequestToSuffer(() =>
      app.http.get('/missing').set('filter', 'throws after it has answered').expect(404),
    ));

  it('an old filter that throws halfway does not leave a response that looks complete', () =>
    expectOnlyThisRequestToSuffer(() =>
      expect(app.http.get('/missing').set('filter', 'throws halfway')).rejects.toThrow(),
    ));
});
