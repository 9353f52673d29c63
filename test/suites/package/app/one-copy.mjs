// In each format, the entry points must share one copy of the code.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { sourcesIn } from './source-maps.mjs';

// The client and the matchers import nothing, so they have their own copy of this stateless file.
const WIRE = 'lib/core/wire.ts';
const require = createRequire(import.meta.url);
const formats = {
  esm: (name) => import(name),
  cjs: (name) => require(name),
};

for (const [format, load] of Object.entries(formats)) {
  const paths = sourcesIn(format).map(({ path }) => path);
  assert.ok(paths.includes('lib/jsend.module.ts'));
  const repeated = paths.filter((path, index) => path !== WIRE && paths.indexOf(path) !== index);
  assert.deepEqual(repeated, []);

  const { JsendModule } = await load('nestjs-jsend');
  const { withJsend } = await load('nestjs-jsend/swagger');

  class CatsController {
    list() {}
  }
  Get()(CatsController.prototype, 'list', { value: CatsController.prototype.list });
  Controller('cats')(CatsController);
  class AppModule {}
  Module({ imports: [JsendModule.forRoot()], controllers: [CatsController] })(AppModule);

  const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false });
  const document = withJsend(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app);
  assert.match(JSON.stringify(document.paths['/cats']), /JsendSuccess/);
  await app.close();
}
