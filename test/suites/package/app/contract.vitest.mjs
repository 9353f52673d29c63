import 'reflect-metadata';
import { createRequire } from 'node:module';
import { ConflictException, Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { JsendModule } from 'nestjs-jsend';
import * as esm from 'nestjs-jsend/contract';
import { withJsend } from 'nestjs-jsend/swagger';
import { expect, it } from 'vitest';

const cjs = createRequire(import.meta.url)('nestjs-jsend/contract');

class CatsController {
  list() {
    throw new ConflictException();
  }
}
Get()(CatsController.prototype, 'list', { value: CatsController.prototype.list });
Controller('cats')(CatsController);
class AppModule {}
Module({ imports: [JsendModule.forRoot()], controllers: [CatsController] })(AppModule);

it.each(Object.entries({ esm, cjs }))('watches with the %s build', async (_, { watchContract }) => {
  const app = await NestFactory.create(AppModule, { logger: false, forceCloseConnections: true });
  const document = withJsend(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app);
  const contract = watchContract(app, document);
  await app.listen(0, '127.0.0.1');
  await fetch(`${await app.getUrl()}/cats`);
  await app.close();
  expect(contract.problems()).toEqual([
    {
      kind: 'undocumented-failure',
      route: 'GET /cats',
      statusCode: 409,
      message: expect.stringContaining('thrown at contract.test.mjs:15.'),
    },
  ]);
});
