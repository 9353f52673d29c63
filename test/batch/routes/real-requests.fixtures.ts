import { once } from 'node:events';
import {
  Body,
  Catch,
  ConflictException,
  Controller,
  Get,
  Headers,
  Param,
  Post,
  Req,
  Res,
  UseFilters,
  UseGuards,
} from '@nestjs/common';
import {
  Action,
  ActionDispatcher,
  ActionService,
  ActionSignal,
  getActionCall,
  Jsend,
  oncePerBatch,
  SkipJsend,
} from 'nestjs-jsend';
import { call } from '../../support/app.js';
import { gate } from '../../support/async.js';
import { dataOf, guard, requestOf, responseOf } from '../../support/batch.js';

export let seen, pause;
/** A test sets the middleware for the batch's own request, or for the requests of its calls. */
export const script = { onBatch: undefined, onRoute: undefined };

// Each spec that imports this file gets this hook.
beforeEach(() => {
  seen = [];
  pause = gate();
  script.onBatch = undefined;
  script.onRoute = undefined;
});

/** App-wide middleware that runs the test's `script`. */
export const scripted = (app) => {
  app.use((request, response, next) => {
    const isBatch = request.url.split('?')[0].endsWith('/batch');
    const middleware = isBatch ? script.onBatch : script.onRoute;
    return middleware ? middleware(request, response, next) : next();
  });
};

export const answering = (statusCode, body, headers) => (_request, response) =>
  response.writeHead(statusCode, headers).end(body);

@Catch()
class TeapotFilter {
  catch(_exception, host) {
    responseOf(host).status(418).send({ tea: true });
  }
}

@ActionService('R')
@Controller('r')
class Routes {
  constructor(private readonly dispatcher: ActionDispatcher) {}

  @Action() @Post('run') run() {
    seen.push('ran');
    return seen.length;
  }
  @Action() @Post('echo/:id') echo(@Param('id') id, @Body() body, @Req() request) {
    const { headers, ip, protocol, tenant } = request;
    return { id, body, headers, ip, protocol, tenant };
  }
  @Action() @Post('login') login(@Req() request, @Res({ passthrough: true }) response) {
    Object.assign(request, { user: 'ada', tenant: 'login' });
    request.headers.authorization = 'Bearer ada';
    response.header('set-cookie', ['sid=1', 'old=; Max-Age=0', 'far=1; Path=/elsewhere']);
  }
  @Action() @Post('bad-login') badLogin(@Req() request) {
    request.headers.authorization = 'intruder';
    request.user = 'intruder';
    return Jsend.fail('no');
  }
  @Action()
  @Post('guard-login')
  @UseGuards(
    guard((context) => {
      requestOf(context).user = 'guest';
    }),
  )
  guardLogin() {}
  @Action() @Get('me') me(@Req() { user, tenant, headers }) {
    return { user, tenant, token: headers.authorization, cookie: headers.cookie };
  }
  @Action() @Get('key') key(@Headers('idempotency-key') key) {
    return key;
  }
  @Action() @Get('held') async held(@ActionSignal() signal, @Res({ passthrough: true }) response) {
    (response.raw ?? response).on('close', () => seen.push('closed'));
    seen.push('held');
    await once(signal, 'abort');
    seen.push(signal.reason.name);
  }
  @Action() @Get('slow-guard') @UseGuards(guard(() => pause.opened)) slowGuard() {
    seen.push('ran');
  }
  @Action()
  @Get('redirected')
  @UseGuards(
    guard((context) => {
      responseOf(context).redirect('/login');
    }),
  )
  redirected() {
    seen.push('ran');
  }
  @Action()
  @Get('once')
  @UseGuards(
    guard(async (context) => {
      await oncePerBatch(context, 'user', () => seen.push('loaded'));
      seen.push(getActionCall(context).id);
    }),
  )
  once() {}
  @Action() @Get('conflict') conflict() {
    throw new ConflictException('Taken');
  }
  @Action() @Get('filtered') @UseFilters(TeapotFilter) filtered() {
    throw new Error('Hidden');
  }
  @Action() @Post('bare') @SkipJsend() bare(@Body('value') value) {
    return value;
  }
  @Action() @Get('bytes') bytes() {
    return Buffer.from('bytes');
  }
  @Action() @Post('nested') async nested(@Req() request) {
    request.user = 'parent';
    return dataOf(await this.dispatcher.handleRequests(request, [call('R.me'), call('S.me')]));
  }
}

@ActionService('S')
class Service {
  @Action() login(@Req() request, @Res({ passthrough: true }) response) {
    return Routes.prototype.login(request, response);
  }
  @Action() me(@Req() { user, tenant }) {
    return { user, tenant };
  }
}

export const parts = { controllers: [Routes], providers: [Service] };
export const echo = (id = 1, body = undefined) => call('R.echo', { params: { id }, body });
