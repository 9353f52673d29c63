// An app that is bundled and minified with Nest and the package, so that no class keeps its name.
import 'reflect-metadata';
import * as assert from 'node:assert/strict';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Module,
  SerializeOptions,
  StandardSchemaSerializerInterceptor,
  UseInterceptors,
} from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import {
  Action,
  ActionService,
  Jsend,
  JsendInterceptor,
  JsendModule,
  SkipJsend,
} from 'nestjs-jsend';
import { withJsend } from 'nestjs-jsend/swagger';

const onlyName = {
  '~standard': {
    version: 1,
    vendor: 'app',
    validate: (value: unknown) => ({ value: { name: (value as { name?: string }).name } }),
  },
} as const;

class User {
  name = 'Ada';
  @Exclude() password = 'secret';
}

const found = () => Jsend.success({ ...new User() }, { message: 'Found' });
const refused = () => Jsend.fail({ role: 'admin' }, { code: 403 });

@Controller('schema')
@UseInterceptors(StandardSchemaSerializerInterceptor)
@SerializeOptions({ schema: onlyName })
class SchemaController {
  @Get('found') found() {
    return found();
  }
  @Get('refused') refused() {
    return refused();
  }
}

@Controller('class')
@UseInterceptors(ClassSerializerInterceptor)
class ClassController {
  @Get('found') @SerializeOptions({ type: User }) found() {
    return found();
  }
  @Get('skipped') @SkipJsend() skipped() {
    return new User();
  }
}

@ActionService('Users')
@UseInterceptors(StandardSchemaSerializerInterceptor)
@SerializeOptions({ schema: onlyName })
class UsersService {
  @Action() found() {
    return found();
  }
  @Action() refused() {
    return refused();
  }
}

@Module({
  imports: [JsendModule.forRoot()],
  controllers: [SchemaController, ClassController],
  // Nest's serializers ask for the Reflector by its name, which is gone too.
  providers: [UsersService, { provide: 'Reflector', useExisting: Reflector }],
})
class AppModule {}

for (const type of [StandardSchemaSerializerInterceptor, JsendInterceptor]) {
  assert.doesNotMatch(type.name, /Interceptor/);
}

const app = await NestFactory.create(AppModule, new ExpressAdapter(), {
  logger: false,
  abortOnError: false,
  forceCloseConnections: true,
});
await app.listen(0, '127.0.0.1');

async function ask(path: string, body?: unknown) {
  const headers = { 'content-type': 'application/json' };
  const init = body ? { method: 'POST', headers, body: JSON.stringify(body) } : {};
  const response = await fetch(`${await app.getUrl()}${path}`, init);
  return [response.status, await response.json()];
}

const success = { status: 'success', data: { name: 'Ada' }, message: 'Found' };
const fail = { status: 'fail', data: { role: 'admin' }, code: 403 };
assert.deepEqual(await ask('/schema/found'), [200, success]);
assert.deepEqual(await ask('/schema/refused'), [403, fail]);
assert.deepEqual(await ask('/class/found'), [200, success]);
assert.deepEqual(await ask('/class/skipped'), [200, { name: 'Ada' }]);
const calls = ['found', 'refused'].map((action) => ({ service: 'Users', action }));
assert.deepEqual(await ask('/batch', calls), [
  200,
  { status: 'success', data: [success, { ...fail, statusCode: 403 }] },
]);

const document = withJsend(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app);
assert.match(JSON.stringify(document.paths['/schema/found']), /JsendSuccess/);
assert.doesNotMatch(JSON.stringify(document.paths['/class/skipped']), /Jsend/);
assert.ok(document.paths['/batch'] && document.components?.schemas?.UsersRefusedCall);

await app.close();
console.log('checked');
