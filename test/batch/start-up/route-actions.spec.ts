import {
  Controller,
  Get,
  Post,
  Redirect,
  Render,
  Res,
  Sse,
  UploadedFile,
  UseFilters,
  Version,
  VersioningType,
} from '@nestjs/common';
import { RouteConfig, RouteConstraints } from '@nestjs/platform-fastify';
import { Action, ActionService } from 'nestjs-jsend';
import { boot, withApp } from '../../support/app.js';

describe('start-up', () => {
  const define = (decorators, { parameter, controller = 'a' } = {}) => {
    @ActionService('X')
    @Controller(controller)
    class Routes {
      run() {}
    }
    parameter?.(Routes.prototype, 'run', 0);
    Reflect.decorate([Action(), ...decorators], Routes.prototype, 'run', {
      value: Routes.prototype.run,
    });
    return Routes;
  };

  it.each([
    [define([Get()], { parameter: Res() }), 'writes its own response'],
    [define([Get(), Redirect('/')]), 'redirects, renders or sends events'],
    [define([Get(), Render('page')]), 'redirects, renders or sends events'],
    [define([Sse()]), 'redirects, renders or sends events'],
    [
      define([Get()], { controller: { host: 'admin.example.com' } }),
      'has a host, which a call would skip',
    ],
    [define([Get(), RouteConstraints({ version: '1' })]), 'has @RouteConstraints()'],
    [define([Get(), RouteConfig({ rateLimit: {} })]), 'has @RouteConfig()'],
    [define([Get(':from-:to')]), '":from-:to" in its path is a pattern'],
    [
      define([Post()], { parameter: UploadedFile() }),
      '@UploadedFile() cannot be used on an action',
    ],
  ])('stops for a route that a call cannot stand in for (%#)', (controller, cause) =>
    expect(boot({ controllers: [controller] })).rejects.toThrow(
      new RegExp(`^Routes.run: .*${cause.replace(/[()]/g, '\\$&')}.*\\. (Use|Remove|A call)`),
    ),
  );

  it('stops for a version in a header', () => {
    const setup = (nest) => {
      nest.enableVersioning({ type: VersioningType.HEADER, header: 'x-version' });
    };
    return expect(boot({ controllers: [define([Get(), Version('2')])], setup })).rejects.toThrow(
      'a version that is not in its URL',
    );
  });

  it('stops for a check of its own on @Action', () => {
    @ActionService('X')
    @Controller()
    class Routes {
      @Action({ args: {} }) @Get() run() {}
    }
    return expect(boot({ controllers: [Routes] })).rejects.toThrow('Give its @Action only a name');
  });

  it("does not warn of a route's exception filters, which run for a call", () =>
    withApp('express', { controllers: [define([Get(), UseFilters({ catch() {} })])] }, ({ logs }) =>
      expect(logs).toEqual([]),
    ));
});
