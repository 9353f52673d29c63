// The Nest app that the pages call. Node has no decorator syntax, so the decorators are called.
import 'reflect-metadata';
import { Controller, Get, Module, Post, UnauthorizedException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';

let count = 0;
let retries = 0;

function define(classDecorator, methods) {
  class Defined {}
  for (const [name, [decorator, method]] of Object.entries(methods)) {
    Defined.prototype[name] = method;
    decorator(Defined.prototype, name, Object.getOwnPropertyDescriptor(Defined.prototype, name));
  }
  classDecorator(Defined);
  return Defined;
}

const Routes = define(Controller(), {
  count: [Get('count'), () => ++count],
  refuse: [Get('private'), () => Promise.reject(new UnauthorizedException())],
  noteRetry: [Post('retries'), () => ++retries],
  retries: [Get('retries'), () => retries],
});
const Counter = define(ActionService('Counter'), { next: [Action(), () => ++count] });
const AppModule = define(
  Module({ imports: [JsendModule.forRoot()], controllers: [Routes], providers: [Counter] }),
  {},
);

const app = await NestFactory.create(AppModule, { logger: ['error'] });
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
