import {
  Catch,
  ConflictException,
  Controller,
  Get,
  HttpException,
  NotFoundException,
  Param,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import { Fail } from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters, useApp } from '../support/app.js';
import { NEW, sendJson, when } from './legacy.fixtures.js';

@Fail({ statusCode: 423 })
class Locked extends Error {}

@Fail({ statusCode: 402 })
class Unpaid extends Error {}

const tagging = (tag) => ({
  intercept: (_context, next) => next.handle().pipe(map((tags) => [...tags, tag])),
});

function filterOf(by, ...types) {
  @Catch(...types)
  class Filter {
    catch(exception, host) {
      sendJson(host, 418, { by, name: exception.constructor.name });
    }
  }
  return Filter;
}

const exceptions = { NotFoundException, ConflictException, Locked, Unpaid, TypeError };

@Controller()
class TagsController {
  @Get('tags') @UseInterceptors(tagging('route')) tags() {
    return [];
  }
  @Get('throws/:name') throws(@Param('name') name) {
    throw new exceptions[name]();
  }
  @Get('filtered') @UseFilters(filterOf('route', Unpaid)) filtered() {
    throw new Unpaid();
  }
}

describe.each(adapters)('lists of old enhancers on %s', (adapter) => {
  const NotFoundFilter = filterOf('not found', NotFoundException);
  const filter = [filterOf('http', HttpException), new NotFoundFilter(), filterOf('lock', Locked)];
  const app = useApp(adapter, {
    jsend: { legacy: { when, interceptor: [tagging('first'), tagging('second')], filter } },
    controllers: [TagsController],
    setup: (nest) => nest.useGlobalInterceptors(tagging('kept')),
  });

  it("run the first interceptor outermost, and all outside the app's other ones", async () => {
    await app.http.get('/tags').expect(200, ['route', 'kept', 'second', 'first']);
    expect((await app.http.get('/tags').set(NEW)).body.data).toEqual(['route', 'kept']);
  });

  it.each([
    ['NotFoundException', 'not found'],
    ['ConflictException', 'http'],
  ])('give a %s to the last filter that catches it', async (name, by) => {
    await app.http.get(`/throws/${name}`).expect(418, { by, name });
  });

  it('leave to Nest what no filter catches', async () => {
    await app.http
      .get('/throws/TypeError')
      .expect(500, { statusCode: 500, message: 'Internal server error' });
  });

  it('keep a @Fail() exception as it is for a filter that names its class', async () => {
    await app.http.get('/throws/Locked').expect(418, { by: 'lock', name: 'Locked' });
    await app.http.get('/filtered').expect(418, { by: 'route', name: 'Unpaid' });
  });

  it('give any other @Fail() exception to the filter of HttpException', async () => {
    await app.http.get('/throws/Unpaid').expect(418, { by: 'http', name: 'HttpException' });
  });
});
