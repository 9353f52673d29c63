import * as common from '@nestjs/common';
import {
  Catch,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Module,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR, Reflector } from '@nestjs/core';
import { Exclude, Expose, instanceToPlain, plainToInstance } from 'class-transformer';
import { Action, ActionService, Jsend, Respond } from 'nestjs-jsend';
import { map } from 'rxjs';
import { z } from 'zod';
import { adapters, call, onNest12, success, withApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';

class User {
  @Expose() name = 'Ada';
  @Exclude() password = 'secret';
}
const row = () => ({ name: 'Ada', password: 'secret' });
const shown = { name: 'Ada' };

@ActionService('Users')
class UsersService {
  @Action() row() {
    return row();
  }
  @Action() reply() {
    return Jsend.success(row(), { message: 'M' });
  }
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
}

const inModule = (provider) => {
  @Module({ providers: [provider] })
  class Holder {}
  return [Holder];
};
const registrations = (provide, method) => [
  ['in an earlier module', (useValue) => ({ before: inModule({ provide, useValue }) })],
  ['in a later module', (useValue) => ({ imports: inModule({ provide, useValue }) })],
  ['in the root module', (useValue) => ({ providers: [UsersService, { provide, useValue }] })],
  [`with ${method}`, (instance) => ({ setup: (app) => app[method](instance) })],
];

describe.each(adapters)("the app's own enhancers on %s", (adapter) => {
  const base = { controllers: [ScriptController], providers: [UsersService] };

  it.each(registrations(APP_INTERCEPTOR, 'useGlobalInterceptors'))(
    'a typed serializer registered %s hides fields',
    (_name, register) => {
      const serializer = new ClassSerializerInterceptor(new Reflector(), {
        type: User,
        excludeExtraneousValues: true,
      });
      return withApp(adapter, { ...base, ...register(serializer) }, async (app) => {
        await run(app, row).expect(200, success(shown));
        await run(app, () => Jsend.success([row()], { statusCode: 201 })).expect(
          201,
          success([shown]),
        );
        await run(app, () => Jsend.fail({ title: 'required' })).expect(412, {
          status: 'fail',
          data: { title: 'required' },
          code: 412,
        });
        await run(app, () => Jsend.fail(new User())).expect(412, {
          status: 'fail',
          data: shown,
          code: 412,
        });
        expect(await app.batch([call('Users.row'), call('Users.reply')])).toEqual([
          success(shown),
          success(shown, { message: 'M' }),
        ]);
      });
    },
  );

  it.each(registrations(APP_FILTER, 'useGlobalFilters'))(
    'a filter registered %s wins',
    (_name, register) => {
      @Catch(RangeError)
      class RangeFilter {
        catch(_exception, host) {
          host.switchToHttp().getResponse().status(416).send({ mine: true });
        }
      }
      return withApp(adapter, { ...base, ...register(new RangeFilter()) }, async (app) => {
        await raise(app, new RangeError()).expect(416, { mine: true });
        await raise(app, new Error('X')).expect(500, { status: 'error', message: 'X', code: 500 });
      });
    },
  );

  it("an interceptor shapes each call's data, and not the batch's list", () => {
    const boxing = {
      intercept: (_context, next) => next.handle().pipe(map((value) => ({ boxed: value }))),
    };
    return withApp(
      adapter,
      { ...base, setup: (app) => app.useGlobalInterceptors(boxing) },
      async (app) => {
        await run(app, () => 1).expect(200, success({ boxed: 1 }));
        expect(await app.batch([call('Users.echo', 1)])).toEqual([success({ boxed: 1 })]);
      },
    );
  });

  it("a controller's serializer sees the data of a reply, and refs cannot reach what it hides", () => {
    @Controller()
    @UseInterceptors(ClassSerializerInterceptor)
    class UsersController {
      @Get('nested') nested() {
        return Jsend.success({ user: new User() }, { headers: { 'x-a': '1' } });
      }
      @Get('typed') @SerializeOptions({ type: User }) typed() {
        return Jsend.success(row(), { message: 'M' });
      }
    }
    @ActionService('Me')
    @UseInterceptors(ClassSerializerInterceptor)
    class MeService {
      @Action() get() {
        return new User();
      }
    }
    return withApp(
      adapter,
      { controllers: [UsersController], providers: [MeService, UsersService] },
      async ({ http, batch }) => {
        await http
          .get('/nested')
          .expect('x-a', '1')
          .expect(200, success({ user: shown }));
        await http.get('/typed').expect(200, success(shown, { message: 'M' }));
        const items = await batch([
          call('Me.get', {}, { id: 'me' }),
          call('Users.echo', {}, { refs: { a: 'me.password' } }),
        ]);
        expect(items[1].code).toBe('invalid_reference_error');
      },
    );
  });

  it("a reply survives a plain copy, and @Respond an app's own serializer", () => {
    const mapping = (project) => ({
      intercept: (_context, next) => next.handle().pipe(map((value) => project(value))),
    });
    @Controller()
    class OwnController {
      @Get('copy')
      @UseInterceptors(mapping(instanceToPlain))
      copy() {
        return Jsend.fail(new User(), { statusCode: 409 });
      }
      @Get('respond')
      @Respond({ status: 'success', message: 'M' })
      @UseInterceptors(
        mapping((value) =>
          instanceToPlain(plainToInstance(User, value, { excludeExtraneousValues: true })),
        ),
      )
      respond() {
        return row();
      }
    }
    return withApp(adapter, { controllers: [OwnController] }, async ({ http }) => {
      await http.get('/copy').expect(409, { status: 'fail', data: shown, code: 409 });
      await http.get('/respond').expect(200, success(shown, { message: 'M' }));
    });
  });

  onNest12('a schema serializer sees the data of a reply', () => {
    const serializer = new common.StandardSchemaSerializerInterceptor(new Reflector(), {
      schema: z.object({ name: z.string() }),
    });
    return withApp(
      adapter,
      { ...base, setup: (app) => app.useGlobalInterceptors(serializer) },
      (app) =>
        run(app, () => Jsend.success(row(), { message: 'M' })).expect(
          200,
          success(shown, { message: 'M' }),
        ),
    );
  });
});
