import 'reflect-metadata';
import { Scope } from '@nestjs/common';
import {
  APP_GUARD,
  APP_INTERCEPTOR,
  APP_PIPE,
  ApplicationConfig,
  LazyModuleLoader,
} from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';
import { boot, success, withApp } from '../../support/app.js';
import { run, ScriptController } from '../../support/script.controller.js';

class Enhancer {
  canActivate() {
    return true;
  }
  transform(value) {
    return value;
  }
  intercept(_context, next) {
    return next.handle();
  }
}
const scoped = (provide, scope = Scope.REQUEST) => ({ provide, scope, useClass: Enhancer });

@ActionService('S')
class Service {
  @Action() one() {}
}

// With validation and an action, an app uses each part of Nest that start-up probes.
const fullApp = { jsend: { validation: true }, providers: [Service] };
const compile = (providers = []) =>
  Test.createTestingModule({
    imports: [JsendModule.forRoot(fullApp.jsend)],
    providers: [Service, ...providers],
  }).compile();

async function start(providers) {
  const module = await compile(providers);
  await module.init();
  await module.close();
}

const expectRefusal = (part, providers) => expect(start(providers)).rejects.toThrow(part);

/** From now on, Nest's decorators store what `change` makes of a key and its value. */
function changeMetadata(changedKey, change) {
  const { defineMetadata } = Reflect;
  jest.spyOn(Reflect, 'defineMetadata').mockImplementation((key, value, ...target) => {
    const stored = key === changedKey ? change(key, value) : [key, value];
    defineMetadata(...stored, ...target);
  });
}

function copyGlobalList(kind) {
  const getter = `getGlobal${kind}`;
  const original = ApplicationConfig.prototype[getter];
  jest.spyOn(ApplicationConfig.prototype, getter).mockImplementation(function () {
    return [...original.call(this)];
  });
}

const mapEntries = (change) => (key, stored) => [
  key,
  Object.fromEntries(Object.entries(stored).map(change)),
];

afterEach(() => jest.restoreAllMocks());

describe('start-up on the installed Nest', () => {
  it.each(['REQUEST', 'TRANSIENT'])('passes with global enhancers of scope %s', (scope) => {
    const providers = [APP_GUARD, APP_PIPE, APP_INTERCEPTOR].map((it) => scoped(it, Scope[scope]));
    return expect(start(providers)).resolves.toBeUndefined();
  });

  it('passes with a lazy module, whose global guard Nest ignores', async () => {
    const module = await compile();
    const lazy = { module: class Lazy {}, providers: [scoped(APP_GUARD)] };
    await module.get(LazyModuleLoader).load(() => lazy, { logger: false });
    await expect(module.init()).resolves.toBe(module);
    await module.close();
  });
});

describe('start-up fails, and names the part, on a Nest that', () => {
  it.each([
    ['__guards__', 'changed the metadata of @UseGuards().'],
    ['__pipes__', 'changed the metadata of @UsePipes().'],
    ['__interceptors__', 'changed the metadata of @UseInterceptors().'],
    ['method', 'changed the metadata of routes.'],
    ['path', 'changed the metadata of routes.'],
    ['host', 'changed the metadata of routes.'],
    ['__routeArguments__', 'changed the metadata of route arguments'],
    ['__responsePassthrough__', 'changed the metadata of @Res({ passthrough }).'],
  ])('renames the key %s', (key, part) => {
    changeMetadata(key, (_key, value) => ['renamed', value]);
    return expectRefusal(part);
  });

  it('stores guards in another form', () => {
    changeMetadata('__guards__', (key, guards) => [key, guards.map((guard) => ({ guard }))]);
    return expectRefusal('@UseGuards()');
  });

  it('numbers its parameter decorators anew', () => {
    changeMetadata(
      '__routeArguments__',
      mapEntries(([key, it]) => [key.replace(/^3:/, '4:'), it]),
    );
    return expectRefusal('route arguments');
  });

  it("keeps a parameter's pipes elsewhere", () => {
    changeMetadata(
      '__routeArguments__',
      mapEntries(([key, it]) => [key, { ...it, pipes: [] }]),
    );
    return expectRefusal('route arguments');
  });

  it.each(['Guards', 'Pipes', 'Interceptors', 'Filters'])('copies in getGlobal%s()', (kind) => {
    copyGlobalList(kind);
    return expect(boot(fullApp)).rejects.toThrow(`changed ApplicationConfig.getGlobal${kind}().`);
  });

  it.each(['Guards', 'Pipes', 'Interceptors'])('keeps useGlobal%s() elsewhere', (kind) => {
    jest.spyOn(ApplicationConfig.prototype, `useGlobal${kind}`).mockImplementation(() => {});
    return expectRefusal('changed the lists of global enhancers.');
  });

  it.each([
    ['Guard', APP_GUARD],
    ['Pipe', APP_PIPE],
    ['Interceptor', APP_INTERCEPTOR],
  ])('keeps a request-scoped global %s elsewhere', (kind, token) => {
    jest.spyOn(ApplicationConfig.prototype, `addGlobalRequest${kind}`).mockImplementation(() => {});
    return expectRefusal(`request-scoped global ${kind.toLowerCase()}s.`, [scoped(token)]);
  });

  it('has dropped a method', () => {
    jest.spyOn(ApplicationConfig.prototype, 'useGlobalGuards').mockImplementation(() => {
      throw new TypeError('It is not a function');
    });
    return expectRefusal('the lists of global enhancers');
  });
});

describe('on a Nest that copies a list of global enhancers', () => {
  const controllers = [ScriptController];

  it.each(['Guards', 'Pipes'])('an app with only the envelope does without %s', (kind) => {
    copyGlobalList(kind);
    return withApp('express', { controllers }, (app) => run(app, () => 1).expect(200, success(1)));
  });

  it.each([
    ['only the envelope', 'Interceptors', {}],
    ['only the envelope', 'Filters', {}],
    ['an opt-out', 'Guards', { jsend: { exclude: [ScriptController] } }],
    ['an action', 'Guards', { providers: [Service] }],
    ['validation', 'Pipes', { jsend: { validation: true } }],
  ])('an app with %s needs %s', (_name, kind, config) => {
    copyGlobalList(kind);
    return expect(boot({ controllers, ...config })).rejects.toThrow(`getGlobal${kind}().`);
  });
});
