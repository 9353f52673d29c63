import {
  Controller,
  Get,
  Injectable,
  NotFoundException,
  Query,
  Scope,
  UseInterceptors,
} from '@nestjs/common';
import { ApplicationConfig, ExternalContextCreator } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import {
  Action,
  ActionService,
  Jsend,
  JsendInterceptor,
  JsendModule,
  SkipJsend,
} from 'nestjs-jsend';
import { map, retry } from 'rxjs';
import supertest from 'supertest';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';

describe('a method that ExternalContextCreator calls', () => {
  @Controller()
  class JobsController {
    @Get() route() {
      return 'route';
    }
    job() {
      return 'job';
    }
    failing() {
      throw new NotFoundException();
    }
  }
  const running = useApp('express', { controllers: [JobsController] });
  const invoke = (name, ...args) => {
    const instance = running.app.get(JobsController);
    return running.app.get(ExternalContextCreator).create(instance, instance[name], name)(...args);
  };

  it('gives its bare result, whatever its arguments', async () => {
    expect(await invoke('job')).toBe('job');
    expect(await invoke('job', { id: 1 }, 'text')).toBe('job');
    expect(await invoke('job', {}, { getHeader() {} })).toBe('job');
  });
  it('does so even if it is also a route', async () => expect(await invoke('route')).toBe('route'));
  it('throws what it throws', () => expect(invoke('failing')).rejects.toThrow(NotFoundException));
});

describe('a testing builder', () => {
  @Injectable()
  class Names {
    name = 'real';
  }
  @Controller()
  class NamesController {
    constructor(private readonly names: Names) {}
    @Get() get(@Query('n') n: number) {
      return [this.names.name, n];
    }
    @Get('skipped') @SkipJsend() skipped() {
      throw new NotFoundException();
    }
  }
  @ActionService('Sum')
  class SumService {
    @Action() one() {
      return 1;
    }
  }
  const builderOf = (...imports) =>
    Test.createTestingModule({
      imports,
      controllers: [NamesController],
      providers: [Names, SumService],
    });
  const options = { validation: true };

  it.each([
    ['forRoot', () => JsendModule.forRoot(options)],
    ['forRootAsync', () => JsendModule.forRootAsync({ useFactory: () => options })],
  ])('compiles twice with %s, and installs each enhancer once', async (_name, setUp) => {
    const builder = builderOf(setUp());
    for (const name of ['first', 'second']) {
      const module = await builder.overrideProvider(Names).useValue({ name }).compile();
      const app = await module.createNestApplication().listen(0, '127.0.0.1');
      const http = supertest(app);
      try {
        await http.get('/?n=1').expect(200, success([name, 1]));
        await http.get('/skipped').expect(404, { statusCode: 404, message: 'Not Found' });
        await http
          .post('/batch')
          .send([call('Sum.one')])
          .expect(200, success([success(1)]));
        const config = module.get(ApplicationConfig);
        for (const kind of ['Pipes', 'Interceptors', 'Filters', 'Guards']) {
          expect(config[`getGlobal${kind}`]()).toHaveLength(1);
        }
      } finally {
        await module.close();
        app.close();
      }
    }
  });

  it('refuses two different set-ups', () =>
    expect(
      builderOf(JsendModule.forRoot(), JsendModule.forRoot({ strict: true })).compile(),
    ).rejects.toThrow('set up twice'));
});

describe.each(adapters)('finding the route on %s', (adapter) => {
  const erasing = { intercept: (_context, next) => next.handle().pipe(map(() => 'erased')) };

  it('knows a method that the instance has replaced, whatever its name', () => {
    @Controller()
    class WrappingController {
      constructor() {
        for (const key of ['skipped', 'refused']) {
          const original = this[key];
          this[key] = function a() {
            return original();
          };
        }
      }
      @Get('skipped') @SkipJsend() skipped() {}
      @Get('refused') refused() {
        return Jsend.fail('no');
      }
    }
    const setup = (app) => app.useGlobalInterceptors(erasing);
    return withApp(adapter, { controllers: [WrappingController], setup }, async ({ http }) => {
      await http.get('/skipped').expect(200, 'erased');
      await http.get('/refused').expect(412);
    });
  });

  it('knows a method that is bound for each request', () => {
    @Controller({ scope: Scope.REQUEST })
    class BindingController {
      constructor() {
        this.get = this.get.bind(this);
      }
      @Get() @SkipJsend() get() {
        return 'bare';
      }
    }
    return withApp(adapter, { controllers: [BindingController] }, ({ http }) =>
      http.get('/').expect(200, 'bare'),
    );
  });

  it('knows a controller that a decorator has put behind a Proxy', () => {
    const Proxied = (target) => new Proxy(target, {});
    @Controller()
    @Proxied
    class ProxiedController {
      @Get() get() {
        return 1;
      }
    }
    return withApp(adapter, { controllers: [ProxiedController] }, ({ http }) =>
      http.get('/').expect(200, success(1)),
    );
  });

  it('wraps the second attempt of an interceptor further out', () => {
    let attempts = 0;
    @Controller()
    @UseInterceptors({ intercept: (_context, next) => next.handle().pipe(retry(1)) })
    class FlakyController {
      @Get() @UseInterceptors(JsendInterceptor) get() {
        if (attempts++ === 0) throw new Error('Again');
        return attempts;
      }
    }
    const config = { jsend: { global: false }, controllers: [FlakyController] };
    return withApp(adapter, config, ({ http }) => http.get('/').expect(200, success(2)));
  });
});
