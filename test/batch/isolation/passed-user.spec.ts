import { Controller, Delete, Param, Patch, Post, Req, Res, UseGuards } from '@nestjs/common';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { guard, requestOf, statuses } from '../../support/batch.js';

const ROLES = { mine: 'admin', theirs: 'viewer' };

/** It sets no user for an organisation that the visitor is not in. */
function findRole(request, _response, next) {
  const [, organisation] = /^\/orgs\/(\w+)/.exec(request.originalUrl ?? request.url) ?? [];
  if (ROLES[organisation]) request.user = { role: ROLES[organisation] };
  next();
}

// On Fastify, middleware has only Node's request.
const userOf = (request) => request.user ?? request.raw?.user;
const isAdmin = guard((context) => userOf(requestOf(context))?.role === 'admin');

@ActionService('R')
@Controller()
class Routes {
  @Action() @Patch('orgs/:org') rename(@Req() request) {
    request.user = { ...userOf(request), name: 'Ada' };
  }
  @Action() @Delete('orgs/:org') @UseGuards(isAdmin) remove(@Param('org') org) {
    return org;
  }
  @Action() @Post('login') login(@Req() request) {
    request.user = { role: 'admin' };
  }
  @Action() @Post('logout') logout(@Res({ passthrough: true }) response) {
    response.header('set-cookie', 'sid=; Max-Age=0');
  }
  @Action() @Post('drop-token') dropToken(@Req() request) {
    delete request.headers.authorization;
  }
}

const on = (action, org) => call(`R.${action}`, { params: { org } });

describe.each(adapters)('a user that a call passes on, on %s', (adapter) => {
  const app = useApp(adapter, {
    controllers: [Routes],
    setup: (nest) => {
      nest.use(findRole);
    },
  });
  const lastStatus = async (...requests) =>
    statuses(await app.batch(requests, { authorization: 'token' })).at(-1);

  it.each([
    ['mine', 200],
    ['theirs', 403],
    ['unknown', 403],
  ])("does not carry one route's role to the organisation %s", async (org, status) => {
    expect(await lastStatus(on('remove', org))).toBe(status);
    expect(await lastStatus(on('rename', 'mine'), on('remove', org))).toBe(status);
  });

  it("gives way to the user of the route's middleware", async () =>
    expect(await lastStatus(call('R.login'), on('remove', 'theirs'))).toBe(403));

  it('counts where that middleware sets none', async () =>
    expect(await lastStatus(call('R.login'), on('remove', 'unknown'))).toBe(200));

  it.each(['R.logout', 'R.dropToken'])('ends when %s takes a credential away', async (name) =>
    expect(await lastStatus(call('R.login'), call(name), on('remove', 'unknown'))).toBe(403),
  );

  it("gives way to the middleware when it comes from a job's context", async () => {
    const items = await app.app
      .get(ActionDispatcher)
      .handleRequests({ user: { role: 'admin' } }, [
        on('remove', 'theirs'),
        on('remove', 'unknown'),
      ]);
    expect(statuses(items)).toEqual([403, 200]);
  });
});
