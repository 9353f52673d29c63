import { Controller, Get, Inject, Injectable, UseInterceptors } from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR } from '@nestjs/core';
import { JsendInterceptor, JsendModule } from 'nestjs-jsend';
import { boot, withApp } from '../support/app.js';
import { logsOf, saying } from '../support/start-up.js';
import { legacy, OldFilter, OldWrapper } from './legacy.fixtures.js';

@Injectable()
class Needy extends OldWrapper {
  constructor(@Inject('ABSENT') readonly absent: unknown) {
    super();
  }
}

describe('a wrong legacy option', () => {
  it.each([
    ['legacy', true],
    ['legacy.when', { when: true }],
    ['legacy.vary', { vary: 'app-version' }],
    ['legacy.vary', { vary: ['app version'] }],
    ['legacy.interceptor', { interceptor: {} }],
    ['legacy.interceptor', { interceptor: () => undefined }],
    ['legacy.interceptor', { interceptor: [OldWrapper, undefined] }],
    ['legacy.interceptor', { interceptor: OldFilter }],
    ['legacy.interceptor', { interceptor: Needy }],
    ['legacy.filter', { filter: new OldWrapper() }],
    ['legacy.filter', { filter: OldWrapper }],
    ['legacy.exceptionFactory', { exceptionFactory: 'no' }],
    ['legacy.filters', { filters: [OldFilter] }],
  ])('stops start-up, and names %s (%#)', async (name, given) => {
    await expect(boot({ jsend: { legacy: given } })).rejects.toThrow(`"${name}"`);
  });

  it('stops start-up where the class is a provider too', async () => {
    const config = { jsend: { legacy: { filter: OldWrapper } }, providers: [OldWrapper] };
    await expect(boot(config)).rejects.toThrow('"legacy.filter"');
  });

  it('stops start-up under forRootAsync', async () => {
    const module = JsendModule.forRootAsync({ useFactory: () => ({ legacy: { when: 1 } }) });
    await expect(boot({ jsend: false, imports: [module] })).rejects.toThrow('"legacy.when"');
  });
});

describe('the warnings', () => {
  @Controller()
  class PostsController {
    @Get('post') post() {
      return { id: 1 };
    }
    @Get('own') @UseInterceptors(JsendInterceptor) own() {
      return { id: 1 };
    }
  }

  const logsAfter = (path, jsend) => {
    const providers = [{ provide: APP_INTERCEPTOR, useClass: OldWrapper }];
    return withApp('express', { jsend, providers, controllers: [PostsController] }, async (app) => {
      await app.http.get(path);
      return app.logs.map(({ text }) => text);
    });
  };

  it('name legacy.filter for a kept catch-all filter', async () => {
    const providers = [{ provide: APP_FILTER, useClass: OldFilter }];
    expect(await logsOf({ providers })).toEqual([saying('OldFilter', 'legacy.filter')]);
  });

  it('name legacy.interceptor for a kept wrapper', async () => {
    expect(await logsAfter('/post', {})).toEqual([saying('legacy.interceptor')]);
  });

  it('name legacy.interceptor for a wrapper around the envelope', async () => {
    expect(await logsAfter('/own', { global: false })).toEqual([saying('legacy.interceptor')]);
  });

  it('are silent once both have moved', async () => {
    expect(await logsOf({ jsend: { legacy }, controllers: [PostsController] })).toEqual([]);
  });
});
