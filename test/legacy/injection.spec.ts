import {
  Catch,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  NotFoundException,
  Scope,
} from '@nestjs/common';
import { BaseExceptionFilter, HttpAdapterHost, REQUEST, Reflector } from '@nestjs/core';
import { JsendModule } from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters, nestMajor, success, useApp, withApp } from '../support/app.js';
import { legacy, NEW, sendJson, when, wrapped } from './legacy.fixtures.js';

@Controller()
class PostsController {
  @Get('post') post() {
    return {};
  }
  @Get('missing') missing() {
    throw new NotFoundException('No');
  }
}
const controllers = [PostsController];

@Injectable()
class Config {
  name = 'shop';
}

@Injectable({ scope: Scope.TRANSIENT })
class AppLogger {
  context;
}

@Injectable({ scope: Scope.REQUEST })
class Visitor {
  constructor(@Inject(REQUEST) readonly request: { headers: { visitor: string } }) {}
}

@Module({ providers: [AppLogger], exports: [AppLogger] })
class LoggerModule {}

// It exports nothing, as a module that had the APP_FILTER had no need to.
@Module({ imports: [LoggerModule], providers: [Config, Visitor] })
class SharedModule {}

const adding = (next, keys) => next.handle().pipe(map((data) => ({ ...data, ...keys })));

@Injectable()
class NamingInterceptor {
  constructor(
    readonly config: Config,
    readonly logger: AppLogger,
    readonly reflector: Reflector,
  ) {
    logger.context = 'interceptor';
  }
  intercept(_context, next) {
    return adding(next, { name: this.config.name, context: this.logger.context });
  }
}

@Injectable()
class VisitorInterceptor {
  constructor(readonly visitor: Visitor) {}
  intercept(_context, next) {
    return adding(next, { visitor: this.visitor.request.headers.visitor });
  }
}

@Catch()
class NamingFilter {
  constructor(
    readonly config: Config,
    readonly logger: AppLogger,
  ) {
    logger.context = 'filter';
  }
  catch(_exception, host) {
    sendJson(host, 404, { name: this.config.name, context: this.logger.context });
  }
}

@Catch()
class VisitorFilter {
  constructor(readonly visitor: Visitor) {}
  catch(_exception, host) {
    sendJson(host, 404, { visitor: this.visitor.request.headers.visitor });
  }
}

@Catch()
class ReportingFilter extends BaseExceptionFilter {
  catch(exception, host) {
    super.catch(new NotFoundException(`Reported: ${exception.message}`), host);
  }
}

describe.each(adapters)('on %s', (adapter) => {
  const configOf = (members, providers = []) => ({
    jsend: { legacy: { when, ...members } },
    imports: [SharedModule],
    controllers,
    providers,
  });

  describe('a class with dependencies that no module exports', () => {
    const app = useApp(adapter, configOf({ interceptor: NamingInterceptor, filter: NamingFilter }));

    it('gets them', async () => {
      expect((await app.http.get('/post').expect(200)).body.name).toBe('shop');
      expect((await app.http.get('/missing').expect(404)).body.name).toBe('shop');
    });

    // On Nest 10, all the classes that `ModuleRef.create` builds share a transient dependency.
    (nestMajor >= 11 ? it : it.skip)('gets a transient one of its own', async () => {
      expect((await app.http.get('/post')).body.context).toBe('interceptor');
      expect((await app.http.get('/missing')).body.context).toBe('filter');
    });

    it('does not run for a new client', async () => {
      await app.http.get('/post').set(NEW).expect(200, success({}));
    });
  });

  describe('a class with a request-scoped dependency', () => {
    const app = useApp(
      adapter,
      configOf({ interceptor: VisitorInterceptor, filter: VisitorFilter }),
    );

    it.each(['/post', '/missing', '/nowhere'])('is built for each request to %s', async (path) => {
      const visitors = ['Ada', 'Bob', 'Cy'];
      const responses = await Promise.all(
        visitors.map((visitor) => app.http.get(path).set({ visitor })),
      );
      expect(responses.map(({ body }) => body.visitor)).toEqual(visitors);
    });
  });

  it('uses the instance of a class that is a provider', async () => {
    @Injectable()
    class Counting {
      count = 0;
      intercept(_context, next) {
        this.count++;
        return next.handle();
      }
    }
    await withApp(adapter, configOf({ interceptor: Counting }, [Counting]), async (running) => {
      await running.http.get('/post');
      expect(running.app.get(Counting).count).toBe(1);
    });
  });

  it('gives classes that are providers each a transient dependency of their own', async () => {
    const members = { interceptor: NamingInterceptor, filter: NamingFilter };
    const config = configOf(members, [NamingInterceptor, NamingFilter, Config, AppLogger]);
    await withApp(adapter, config, async ({ http }) => {
      expect((await http.get('/post')).body.context).toBe('interceptor');
      expect((await http.get('/missing')).body.context).toBe('filter');
    });
  });

  it('builds a subclass of BaseExceptionFilter', async () => {
    await withApp(adapter, configOf({ filter: ReportingFilter }), async ({ http }) => {
      expect((await http.get('/missing').expect(404)).body.message).toBe('Reported: No');
    });
  });

  it('takes the option from forRootAsync, with an instance that the factory builds', async () => {
    const module = JsendModule.forRootAsync({
      inject: [HttpAdapterHost],
      useFactory: async ({ httpAdapter }) => ({
        legacy: { ...legacy, filter: new ReportingFilter(httpAdapter) },
      }),
    });
    await withApp(adapter, { jsend: false, imports: [module], controllers }, async ({ http }) => {
      await http.get('/post').expect(200, wrapped({}));
      await http.get('/post').set(NEW).expect(200, success({}));
      expect((await http.get('/missing').expect(404)).body.message).toBe('Reported: No');
    });
  });
});
