// Routes whose request or answer something outside the handler changes.
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  All,
  Body,
  Catch,
  Controller,
  Delete,
  ForbiddenException,
  Get,
  Head,
  HttpException,
  Injectable,
  Ip,
  Module,
  Param,
  Post,
  Query,
  Req,
  Scope,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import compression from 'compression';
import { Action, ActionService } from 'nestjs-jsend';
import { nestMajor } from '../app.js';
import { guard, requestOf, responseOf } from '../batch.js';
import { isUnder, OWNERS, rawOf, send, urlOf, userOf } from './protections.js';

/** What handlers, guards and middleware have done, in order. */
export const effects = [];

const ROWS = Object.entries(OWNERS).map(([id, owner]) => ({ id, owner }));
const rowsOf = (owner) => ROWS.filter((row) => owner === undefined || row.owner === owner);
const load = ({ params }) => ROWS.find(({ id }) => id === params.id);

/** Loads the row once, and keeps it on the request. */
function docOf(request) {
  request.doc ??= load(request);
  return request.doc;
}

class DuplicateKey extends Error {}
class SessionError extends Error {}

const mapping = (type, status) => {
  @Catch(type)
  class MappingFilter {
    catch(_exception, host) {
      effects.push(`mapped to ${status} at ${urlOf(requestOf(host)).pathname}`);
      responseOf(host).status(status).send({ mappedTo: status });
    }
  }
  return { provide: APP_FILTER, useClass: MappingFilter };
};

const demanding = (isAllowed) =>
  UseGuards(
    guard((context) => {
      if (!isAllowed(requestOf(context))) throw new HttpException('Refused', 403);
    }),
  );

/** Ada is an admin of the organisation `mine`, and of no other. */
const roleGuard = guard((context) => {
  const request = requestOf(context);
  if (request.query.org === 'mine' && userOf(request) === 'ada') request.role = 'admin';
});

const signedInGuard = guard((context) => {
  if (!userOf(requestOf(context))) throw new SessionError('unauthorised');
});

const endWrappingGuard = guard((context) => {
  const response = rawOf(responseOf(context));
  const { end } = response;
  response.end = (...args) => {
    effects.push(`ended with ${response.statusCode}`);
    return end.apply(response, args);
  };
});

@Injectable({ scope: Scope.REQUEST })
class Tenant {
  name;
}

@Injectable()
class TenantMiddleware {
  constructor(private readonly tenant: Tenant) {}
  use(request, _response, next) {
    this.tenant.name = userOf(request) ?? 'nobody';
    next();
  }
}

@ActionService('Tenants')
@Controller('tenants')
class TenantsController {
  constructor(private readonly tenant: Tenant) {}
  @Action() @Get('rows') rows() {
    return rowsOf(this.tenant.name);
  }
}

@ActionService('Changed')
@Controller('changed')
class ChangedController {
  @Action() @Get('cached') @UseInterceptors(CacheInterceptor) cached(@Req() request) {
    effects.push('read');
    return rowsOf(rawOf(request).onlyOf);
  }
  @Action() @Get('report') report(@Query('org') org) {
    effects.push(`reported on ${org}`);
    return org;
  }
  @Action() @Post('profile') profile(@Body() body) {
    effects.push(`saved ${Object.keys(body)}`);
    return body;
  }
  @Action() @Get('settings') @demanding(({ role }) => role === 'admin') settings() {
    effects.push('read the settings');
  }
  @Action() @Get('docs/:id') peek(@Req() request) {
    return docOf(request).id;
  }
  @Action()
  @Delete('docs/:id')
  @demanding((request) => docOf(request).owner === userOf(request))
  remove(@Param('id') id) {
    effects.push(`removed ${id}`);
  }
  @Action() @Post('duplicate') duplicate() {
    throw new DuplicateKey();
  }
  @Action() @Get('session') @UseGuards(signedInGuard) session() {
    return 'valid';
  }
  @Action()
  @Get('hidden')
  @UseGuards(guard((context) => userOf(requestOf(context)) === 'ada'))
  hidden() {
    return 'found';
  }
  @Action() @Head('head') head() {
    effects.push('looked');
    return 'unsent';
  }
  @Action() @Get('long/:text') long(@Param('text') text) {
    effects.push('measured');
    return text.length;
  }
  @Action() @Get('wrapped') @UseGuards(endWrappingGuard, signedInGuard) wrapped() {
    return 'wrapped';
  }
  @Action() @Get('audited') @UseGuards(signedInGuard) audited() {
    return 'audited';
  }
  @Action() @Get('large') large() {
    return 'é'.repeat(100_000);
  }
  @Action() @Get('query') query(@Query() query) {
    return query;
  }
  @Action() @Get('client') client(@Ip() ip, @Req() request) {
    const { protocol, hostname, headers, socket } = request;
    return { ip, protocol, hostname, host: headers.host, address: socket.remoteAddress };
  }
  @Action() @Get('redacted') redacted() {
    return { code: 'secret' };
  }
  @Action() @Get('moved') moved() {
    effects.push('moved');
  }
  @Get('target') target() {
    effects.push('target');
  }
}

@Controller('shadow')
@demanding((request) => userOf(request) === 'ada')
class ShadowingController {
  @All('*') all() {
    effects.push('shadowing');
  }
}

@ActionService('Shadowed')
@Controller('shadow')
class ShadowedController {
  @Action() @Get('x') x() {
    effects.push('shadowed');
  }
}

class Things {
  @Action() @Get() list() {
    effects.push(`listed by ${this.constructor.name}`);
  }
}

@Controller('things/secret')
@demanding((request) => userOf(request) === 'ada')
@ActionService('SecretThings')
class SecretThings extends Things {}

@Controller('things/:kind')
@ActionService('Things')
class OpenThings extends Things {}

function dropIsAdmin(request, _response, next) {
  delete request.body?.isAdmin;
  next();
}

@Module({
  imports: [CacheModule.register()],
  controllers: [
    ChangedController,
    TenantsController,
    ShadowingController,
    ShadowedController,
    SecretThings,
    OpenThings,
  ],
  providers: [
    Tenant,
    { provide: APP_GUARD, useValue: roleGuard },
    mapping(DuplicateKey, 409),
    mapping(SessionError, 401),
    mapping(ForbiddenException, 404),
  ],
})
export class ChangedModule {
  configure(consumer) {
    consumer.apply(TenantMiddleware, dropIsAdmin).forRoutes(nestMajor >= 11 ? '{*all}' : '*');
  }
}

function checkOrganisation(request, response, next) {
  const org = urlOf(request).searchParams.get('org');
  const isAllowed = org !== 'other' || !request.url.includes('report');
  return isAllowed ? next() : send(response, 403, { org });
}

function narrow(request, _response, next) {
  request.onlyOf = 'ada';
  next();
}

function audit(_request, response, next) {
  response.on('finish', () => effects.push(`finished with ${response.statusCode}`));
  next();
}

function setUpExpress(express) {
  express.set('query parser', 'extended').set('trust proxy', 'loopback');
  express.use((request, _response, next) => {
    if (request.url === '/changed/moved') request.url = '/changed/target';
    next();
  });
}

function setUpFastify(fastify) {
  // Fastify parses a body after its middleware.
  fastify.addHook('preHandler', dropIsAdmin);
  fastify.addHook('onSend', async (request, _reply, payload) =>
    isUnder('changed', request) && !userOf(request) && typeof payload === 'string'
      ? payload.replace('secret', 'hidden')
      : payload,
  );
  fastify.addHook('onResponse', async ({ url }) => {
    if (url === '/changed/redacted') effects.push('responded');
  });
}

export function setUpChanges(app, adapter) {
  const setUpAdapter = { express: setUpExpress, fastify: setUpFastify }[adapter];
  setUpAdapter?.(app.getHttpAdapter().getInstance());
  app.use(checkOrganisation);
  app.use('/changed/cached', narrow);
  app.use('/changed/audited', audit);
  app.use('/changed/large', compression());
}
