import { ClassSerializerInterceptor, Controller, Get, UseInterceptors } from '@nestjs/common';
import { APP_INTERCEPTOR, Reflector } from '@nestjs/core';
import { Exclude } from 'class-transformer';
import { JsendInterceptor } from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters, success, withApp } from '../../support/app.js';
import { passThrough } from '../../support/batch.js';
import { saying } from '../../support/start-up.js';

class User {
  name = 'Ada';
  @Exclude() hash = 'secret';
}

@Controller('old')
class OldController {
  @Get() find() {
    return new User();
  }
  @Get('list') list() {
    return [new User()];
  }
  @Get('page') page() {
    return { data: [new User()], total: 1 };
  }
}

@Controller('new')
@UseInterceptors(JsendInterceptor)
class NewController {
  @Get() find() {
    return { name: 'Ada' };
  }
}

const wrap = (data) => ({ ok: true, data });
const wrapper = { intercept: (_context, next) => next.handle().pipe(map(wrap)) };
const serializer = new ClassSerializerInterceptor(new Reflector());
const user = { name: 'Ada' };
const warningFor = (name) => saying(`${name}: its result has an envelope already`);

const registrations = {
  APP_INTERCEPTOR: (interceptors) => ({
    providers: interceptors.map((useValue) => ({ provide: APP_INTERCEPTOR, useValue })),
  }),
  useGlobalInterceptors: (interceptors) => ({
    setup: (app) => app.useGlobalInterceptors(...interceptors),
  }),
};
const cases = adapters.flatMap((adapter) => Object.keys(registrations).map((it) => [it, adapter]));

describe.each(cases)('a global wrapper, by %s on %s', (registration, adapter) => {
  /** Expects each path's body twice, and gives the log. */
  function logsOf(global, interceptors, bodies) {
    const controllers = global ? [OldController] : [OldController, NewController];
    const config = { jsend: { global }, controllers, ...registrations[registration](interceptors) };
    return withApp(adapter, config, async ({ http, logs }) => {
      for (const [path, body] of [...Object.entries(bodies), ...Object.entries(bodies)])
        await http.get(path).expect(200, body);
      return logs.map(({ text }) => text);
    });
  }

  it('gets one warning for each handler inside a serializer', async () => {
    const logs = await logsOf(true, [serializer, wrapper], {
      '/old': success(wrap(user)),
      '/old/list': success(wrap([user])),
      '/old/page': success(wrap({ data: [user], total: 1 })),
    });
    expect(logs).toEqual(['find', 'list', 'page'].map((it) => warningFor(`OldController.${it}`)));
  });

  it('is not mistaken for a serializer and a page that has data', async () => {
    const bodies = { '/old/page': success({ data: [user], total: 1 }) };
    expect(await logsOf(true, [serializer], bodies)).toEqual([]);
  });

  it('gets one warning under global: false, where it wraps an envelope', async () => {
    const bodies = { '/old': wrap(user), '/new': wrap(success(user)) };
    expect(await logsOf(false, [serializer, wrapper], bodies)).toEqual([
      warningFor('NewController.find'),
    ]);
  });

  it('is not mistaken for other interceptors under global: false', async () => {
    const bodies = { '/old': user, '/new': success(user) };
    expect(await logsOf(false, [serializer, passThrough], bodies)).toEqual([]);
  });
});
