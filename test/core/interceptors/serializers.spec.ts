import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Injectable,
  Scope,
  SetMetadata,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Jsend } from 'nestjs-jsend';
import { map } from 'rxjs';
import { z } from 'zod';
import { adapters, boot, success, useApp, withApp } from '../../support/app.js';
import { piped, setScript } from '../../support/piped.controller.js';
import { run, ScriptController } from '../../support/script.controller.js';
import { expectBoth, isBatchRoute, missing, sent, User } from './replies.fixtures.js';

describe.each(adapters)('serializers on %s', (adapter) => {
  const schema = z.object({ name: z.string() });
  class SchemaSerializer {
    intercept(context, next) {
      if (isBatchRoute(context)) return next.handle();
      return next.handle().pipe(map((value) => schema.parse(value)));
    }
  }
  class Subclass extends SchemaSerializer {}
  const app = useApp(adapter, {
    ...piped,
    jsend: { serializers: [SchemaSerializer] },
    setup: (app) => app.useGlobalInterceptors(new Subclass()),
  });

  it("shows a listed class a success's data", () => {
    setScript(() => Jsend.success(new User(), { message: 'M' }));
    return expectBoth(app, 200, success({ name: 'Ada' }, { message: 'M' }));
  });

  it("keeps a failure's plain details from its schema, in silence", async () => {
    setScript(missing);
    await expectBoth(app, 404, sent());
    expect(app.logs).toEqual([]);
  });

  it("filters a failure's instances, and leaves out those that it refuses", async () => {
    setScript(() => missing(new User()));
    await expectBoth(app, 404, sent({ name: 'Ada' }));
    setScript(() => missing([new User()]));
    await expectBoth(app, 404, sent(null));
    expect(app.logs[0].text).toContain("refused a failure's data");
  });

  it("needs no listing where nestjs-zod's decorator is on the route", () => {
    @Controller()
    class ZodController {
      @Get()
      @SetMetadata('ZOD_SERIALIZER_DTO_OPTIONS', schema)
      @UseInterceptors(SchemaSerializer)
      get() {
        return Jsend.success(new User(), { message: 'M' });
      }
    }
    return withApp(adapter, { controllers: [ZodController] }, ({ http }) =>
      http.get('/').expect(200, success({ name: 'Ada' }, { message: 'M' })),
    );
  });

  it("finds a request-scoped serializer, and one given as a class, for a failure's instances", async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Scoped extends ClassSerializerInterceptor {}
    @Controller()
    class UsersController {
      @Get('shared') @UseInterceptors(ClassSerializerInterceptor) shared() {
        return missing(new User());
      }
      @Get('scoped') @UseInterceptors(Scoped) scoped() {
        return missing(new User());
      }
    }
    await withApp(adapter, { controllers: [UsersController] }, async ({ http }) => {
      await http.get('/shared').expect(404, sent({ name: 'Ada' }));
      await http.get('/scoped').expect(404, sent({ name: 'Ada' }));
    });
    const providers = [{ provide: APP_INTERCEPTOR, useClass: Scoped, scope: Scope.REQUEST }];
    await withApp(adapter, { controllers: [ScriptController], providers }, (app) =>
      run(app, () => missing(new User())).expect(404, sent({ name: 'Ada' })),
    );
  });
});

it('refuses serializers that are not classes', () =>
  expect(boot({ jsend: { serializers: [{ intercept() {} }] } })).rejects.toThrow(
    '"serializers" must be a list of interceptor classes',
  ));
