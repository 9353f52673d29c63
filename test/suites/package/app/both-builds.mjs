// An app on the ESM build, with exceptions, replies and actions made by the CommonJS one.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import * as esm from 'nestjs-jsend';

const cjs = createRequire(import.meta.url)('nestjs-jsend');
assert.notEqual(cjs.JsendModule, esm.JsendModule);

class Refused extends Error {}
cjs.Fail({ code: 'marked' })(Refused);

class Service {
  reply() {
    return cjs.Jsend.fail(1, { code: 'reply' });
  }
  marked() {
    throw new Refused();
  }
  exception() {
    throw new cjs.JsendFailException(1, { code: 'exception' });
  }
  parameter_validation_error() {}
}
const actions = ['reply', 'marked', 'exception', 'parameter_validation_error'];
for (const name of actions) {
  const validator = () => cjs.TypeCheck.validate({ guard: !name.endsWith('error'), message: 'no' });
  cjs.Action({ args: {}, validator })(Service.prototype, name, { value: Service.prototype[name] });
}
cjs.ActionService('S')(Service);

class AppModule {}
Module({ imports: [esm.JsendModule.forRoot()], providers: [Service] })(AppModule);

const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
const items = await app.get(esm.ActionDispatcher).handleRequests(
  null,
  actions.map((action) => ({ service: 'S', action })),
);
assert.deepEqual(
  items.map(({ status, code }) => [status, code]),
  actions.map((name) => ['fail', name]),
);
