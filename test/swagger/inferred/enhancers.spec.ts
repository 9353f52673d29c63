import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Body,
  ConflictException,
  Controller,
  DefaultValuePipe,
  Get,
  Headers,
  Injectable,
  ParseArrayPipe,
  ParseIntPipe,
  Post,
  Query,
  Scope,
  UseGuards,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { IsString } from 'class-validator';
import { Action, ActionService, Jsend, JsendValidationPipe, SkipJsend } from 'nestjs-jsend';
import { adapters, useApp, withApp } from '../../support/app.js';
import { actionSchema, ref } from '../../support/openapi.js';
import {
  describeApp,
  expectListed,
  failuresIn,
  http,
  listOf,
  metadataOf,
  TEXT,
  throws,
} from './metadata.fixtures.js';

class Named {
  @IsString() name: string;
}
class Refusing {
  authenticate() {
    this.fail();
  }
}
@Injectable()
class Strategy extends PassportStrategy(Refusing, 'refusing') {
  validate() {}
}
@Injectable()
class OwnThrottler extends ThrottlerGuard {}
@Injectable()
class Foreign {
  canActivate = () => false;
  transform = (value) => value;
}
@Injectable({ scope: Scope.REQUEST })
class Conflicting {
  canActivate() {
    throw new ConflictException();
  }
  transform() {
    throw new ConflictException();
  }
}
class IdPipe extends ParseIntPipe {
  constructor() {
    super({ errorHttpStatusCode: 404 });
  }
}
const byField = ([{ property }]) => Jsend.fail({ property }, { code: property, statusCode: 422 });
const own = (options) => new JsendValidationPipe(options);

@Controller()
class Guarded {
  @Get('passport') @UseGuards(AuthGuard('refusing')) passport() {}
  @Get('throttled') @UseGuards(ThrottlerGuard) @Throttle({ default: { limit: 1 } }) throttled() {}
  @Get('subclass') @UseGuards(OwnThrottler) subclass() {}
  @Get('foreign') @UseGuards(Foreign) foreign() {}
  @Get('scoped') @UseGuards(Conflicting) scoped() {}
  @Get('piped') @UsePipes(Conflicting) piped(@Query('a') a: string) {
    return a;
  }
  @Get('unpiped') @UsePipes(Conflicting, Foreign) unpiped(@Headers('a') a: string) {
    return a;
  }
  @Get('int') @UseInterceptors(CacheInterceptor) int(
    @Query('a', new DefaultValuePipe('x'), ParseIntPipe) a: string,
  ) {
    return a;
  }
  @Get('id') id(@Query('a', IdPipe) a: string) {
    return a;
  }
  @Get('unknown') unknown(@Query('a', Foreign, ParseIntPipe) a: string) {
    return a;
  }
  @Get('primitive') @UsePipes(ValidationPipe, own()) primitive(@Query('a') a: string) {
    return a;
  }
  @Post('nest') nest(@Body(new ValidationPipe({ errorHttpStatusCode: 422 })) body: Named) {
    return body;
  }
  @Post('factory') factory(@Body(new ValidationPipe({ exceptionFactory: byField })) body: Named) {
    return body;
  }
  @Post('items') items(@Body(new ParseArrayPipe({ items: Named })) body: object) {
    return body;
  }
  @Post('ours') ours(@Body(own()) body: Named) {
    return body;
  }
  @Post('moved') moved(@Body(own({ errorHttpStatusCode: 422 })) body: Named) {
    return body;
  }
}

const conflict = { failures: [http('ConflictException', 409)] };
const GENERAL = ['any', {}];
const expected = {
  'get /passport': { 401: [[401, TEXT]] },
  'get /throttled': { 429: [[429, TEXT]] },
  'get /subclass': { 429: [[429, TEXT]] },
  'get /foreign': { 403: [[403, TEXT], GENERAL] },
  'get /scoped': { 409: [[409, TEXT]] },
  'get /piped': { 409: [[409, TEXT]] },
  'get /unpiped': {},
  'get /int': { 400: [[400, TEXT]] },
  'get /id': { 404: [[404, TEXT]] },
  'get /unknown': { 400: [[400, TEXT], GENERAL] },
  'get /primitive': {},
  'post /nest': { 422: [[422, listOf(TEXT)]] },
  'post /factory': { 422: [GENERAL] },
  'post /items': {
    400: [
      [400, TEXT],
      [400, listOf(TEXT)],
    ],
  },
  'post /ours': { 412: [['any', ref('JsendFieldMap')]] },
  'post /moved': { 422: [['any', ref('JsendFieldMap')]] },
};
const metadata = metadataOf({
  Guarded: Object.fromEntries(Object.keys(expected).map((it) => [it.split('/')[1], throws()])),
  Conflicting: { canActivate: conflict, transform: conflict },
  OwnThrottler: { canActivate: { failures: [] } },
  IdPipe: { transform: { failures: [] } },
  Open: { find: throws(), skipped: throws() },
  Service: { run: throws() },
});

describe.each(adapters)("the failures of a route's enhancers on %s", (adapter) => {
  const app = useApp(adapter, {
    imports: [ThrottlerModule.forRoot([{ ttl: 60_000, limit: 1 }]), CacheModule.register()],
    controllers: [Guarded],
    providers: [Strategy],
  });
  let document;
  beforeAll(() => {
    document = describeApp(app, { metadata });
  });

  it.each(Object.entries(expected))('%s', async (route, failures) => {
    const [method, path] = route.split(' ');
    const operation = document.paths[path][method];
    expect(failuresIn(document, operation)).toEqual(failures);
    const send = () => app.http[method](path).send(method === 'post' ? {} : undefined);
    await send();
    const response = await send();
    expect(String(response.status)).toBe(Object.keys(failures)[0] ?? '200');
    expectListed(document, operation, response);
  });
});

describe('a global guard', () => {
  @Controller()
  class Open {
    @Get() find() {}
    @Get('skipped') @SkipJsend() skipped() {}
  }
  @ActionService('Service')
  class Service {
    @Action() run() {}
  }
  const config = { controllers: [Open], providers: [Service] };

  it.each([
    ['APP_GUARD', { providers: [Service, { provide: APP_GUARD, useClass: Conflicting }] }],
    ['useGlobalGuards', { setup: (app) => app.useGlobalGuards(new Conflicting()) }],
  ])('from %s applies to routes and actions', (_, more) =>
    withApp('express', { ...config, ...more }, (app) => {
      const document = describeApp(app, { metadata });
      expect(failuresIn(document, document.paths['/'].get)).toEqual({ 409: [[409, TEXT]] });
      const { fails } = actionSchema(document, 'Service.run').properties;
      expect(fails.properties).toEqual({ 409: TEXT });
    }),
  );
});
