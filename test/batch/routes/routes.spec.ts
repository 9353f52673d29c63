import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  All,
  Body,
  ClassSerializerInterceptor,
  Controller,
  Delete,
  Get,
  Header,
  HttpCode,
  Inject,
  Injectable,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  Req,
  Res,
  Scope,
  SerializeOptions,
  UseGuards,
  UseInterceptors,
  Version,
  VersioningType,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { Expose, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { Action, ActionDispatcher, ActionService, Jsend, Respond } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';
import { dataOf, guard, postStreamed, requestOf, statuses } from '../../support/batch.js';

class PageDto {
  @IsOptional() @Type(() => Number) @IsInt() page;
  @IsOptional() @IsString({ each: true }) tags;
}
class NameDto {
  @IsString() name;
}
class User {
  name = 'Ada';
  @Expose({ groups: ['admin'] }) email = 'ada@example.com';
}

const ownerOnly = guard(
  (context) => requestOf(context).params.id === requestOf(context).headers['x-user'],
);
const readOnly = guard((context) => requestOf(context).method === 'GET');

@Injectable({ scope: Scope.REQUEST })
class ProjectGuard {
  id;
  constructor(@Inject(REQUEST) request) {
    this.id = request.params.id;
  }
  canActivate(context) {
    return this.id === requestOf(context).headers['x-user'];
  }
}

let counted = 0;

@ActionService('Users')
@Controller('users')
class UsersController {
  @Action() @Get('me') me() {
    return 'me';
  }
  @Action() @Get('counted') @UseInterceptors(CacheInterceptor) counted(@Query('a') a) {
    return { a, count: ++counted };
  }
  @Action() @Get('limited') @UseGuards(ThrottlerGuard) limited() {}
  @Action() @Get('outside') outside(@Req() request) {
    return request.url;
  }
  @Action() @Get() list(@Query() query: PageDto) {
    return query;
  }
  @Action() @Get(':id') @UseGuards(readOnly) find(@Param('id', ParseIntPipe) id) {
    if (id === 404) throw new NotFoundException();
    return { id };
  }
  @Action() @Post() @Respond({ status: 'success', message: 'Added.' }) create(
    @Body() body: NameDto,
  ) {
    return { id: 7, ...body };
  }
  @Action() @Patch(':id') @UseGuards(ownerOnly) update(
    @Param('id') id: number,
    @Body('name') name,
  ) {
    return { id, name };
  }
  @Action() @Delete(':id') @UseGuards(readOnly) remove() {}
  @Action() @Delete(':id/avatar') @HttpCode(204) clear() {
    return 'unsent';
  }
  @Action() @Get(':id/public') @UseInterceptors(ClassSerializerInterceptor) shown() {
    return new User();
  }
  @Action()
  @Get(':id/admin')
  @UseInterceptors(ClassSerializerInterceptor)
  @SerializeOptions({ groups: ['admin'] })
  full() {
    return new User();
  }
  @Action() @Version('2') @Get([':id/seen', ':id/seen/:by']) seen(@Req() request) {
    const { method, url, originalUrl, params, query } = request;
    return {
      method,
      url,
      originalUrl,
      params,
      query,
      pattern: request.routeOptions?.url ?? request.route?.path,
    };
  }
  @Action() @All(':id/gone') gone(@Res({ passthrough: true }) response) {
    response.status(410);
    return 'gone';
  }
  @Action()
  @Get(':id/busy')
  @Header('Retry-After', '9')
  @Header('Cache-Control', 'public')
  @Header('X-Own', 'yes')
  busy() {
    return Jsend.fail('busy', { statusCode: 429 });
  }
}

@ActionService('Projects')
@Controller('projects')
class ProjectsController {
  @Action() @Get(':id') @UseGuards(ProjectGuard) find(@Param('id') id) {
    return id;
  }
}

describe.each(adapters)('routes as actions on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { validation: true, successCode: true, batch: { transaction: (run) => run() } },
    imports: [CacheModule.register(), ThrottlerModule.forRoot([{ limit: 2, ttl: 60_000 }])],
    controllers: [UsersController, ProjectsController],
    setup: (nest) => {
      nest
        .setGlobalPrefix('api', { exclude: ['users/outside'] })
        .enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
    },
  });
  const headers = { 'x-user': '7' };
  const send = (body) => app.http.post('/api/v1/batch').set(headers).send(body).expect(200);
  const batch = async (body) => (await send(body)).body.data;
  const id = (value) => ({ params: { id: value } });

  it.each([
    ['Users.me', undefined, 'GET /api/v1/users/me', 200],
    ['Users.outside', {}, 'GET /v1/users/outside', 200],
    [
      'Users.list',
      { query: { page: 2, tags: ['a', 'b c'], extra: true, none: null } },
      'GET /api/v1/users?page=2&tags=a&tags=b%20c&extra=true',
      200,
    ],
    ['Users.list', { query: { tags: ['a'] } }, 'GET /api/v1/users?tags=a', 200],
    ['Users.list', { query: { page: 'two' } }, 'GET /api/v1/users?page=two', 412],
    ['Users.find', id(7), 'GET /api/v1/users/7', 200],
    ['Users.find', id('x'), 'GET /api/v1/users/x', 400],
    ...(adapter === 'express' ? [] : [['Users.find', id('ME'), 'GET /api/v1/users/ME', 400]]),
    ['Users.find', id(404), 'GET /api/v1/users/404', 404],
    ['Users.create', { body: { name: 'Ada', admin: true } }, 'POST /api/v1/users', 201],
    ['Users.create', { body: { name: 7 } }, 'POST /api/v1/users', 412],
    ['Users.update', { ...id(7), body: { name: 'Ada' } }, 'PATCH /api/v1/users/7', 200],
    ['Users.update', { ...id(8), body: { name: 'Ada' } }, 'PATCH /api/v1/users/8', 403],
    ['Users.remove', id(7), 'DELETE /api/v1/users/7', 403],
    ['Users.shown', id(7), 'GET /api/v1/users/7/public', 200],
    ['Users.full', id(7), 'GET /api/v1/users/7/admin', 200],
    [
      'Users.seen',
      { ...id('../a b?c#%'), query: { 'a&b': 'é=' } },
      'GET /api/v2/users/..%2Fa%20b%3Fc%23%25/seen?a%26b=%C3%A9%3D',
      200,
    ],
    ['Users.seen', { params: { id: 1, by: false } }, 'GET /api/v2/users/1/seen/false', 200],
    ['Users.gone', id(7), 'POST /api/v1/users/7/gone', 410],
    ['Projects.find', id(7), 'GET /api/v1/projects/7', 200],
    ['Projects.find', id(8), 'GET /api/v1/projects/8', 403],
  ])('%s with %j answers as %s does', async (name, args, request, status) => {
    const [method, path] = request.split(' ');
    const { body } = await app.http[method.toLowerCase()](path)
      .set(headers)
      .send(args?.body)
      .expect(status);
    const [item] = await batch([call(name, args)]);
    expect(item).toEqual(status < 400 ? body : { ...body, statusCode: status });
  });

  it("gives no call another's request-scoped guard", async () =>
    expect(
      statuses(await batch([7, 8, 7].map((value) => call('Projects.find', id(value))))),
    ).toEqual([200, 403, 200]));

  it("shares the route's cache, by URL", async () => {
    const { body } = await app.http.get('/api/v1/users/counted?a=1');
    const items = await batch([1, 2].map((a) => call('Users.counted', { query: { a } })));
    expect(dataOf(items)).toEqual([body.data, { a: '2', count: body.data.count + 1 }]);
  });

  it("shares the route's throttle", async () => {
    await app.http.get('/api/v1/users/limited').expect(200);
    expect(statuses(await batch([call('Users.limited'), call('Users.limited')]))).toEqual([
      200, 429,
    ]);
  });

  it('has no data where the route has no body', async () =>
    expect(await batch([call('Users.clear', id(7))])).toEqual([success(null, { code: 204 })]));

  it("keeps the headers that speak of the route's URL off the batch", async () => {
    const response = await send([call('Users.busy', id(7))]);
    expect([
      response.body.data[0].retryAfter,
      response.headers['x-own'],
      response.headers['cache-control'],
    ]).toEqual([9, 'yes', undefined]);
  });

  it('works with refs, in a transaction, streamed, and without HTTP', async () => {
    const requests = [
      call('Users.create', { body: { name: 'Ada' } }, { id: 'new' }),
      call('Users.find', undefined, { refs: { 'params.id': 'new.id' } }),
    ];
    const expected = [{ id: 7, name: 'Ada' }, { id: 7 }];
    expect(dataOf(await batch({ atomic: true, requests }))).toEqual(expected);
    expect(dataOf(await (await postStreamed(`${app.url}/api/v1`, requests)).rest())).toEqual(
      expected,
    );
    expect(dataOf(await app.app.get(ActionDispatcher).handleRequests(null, requests))).toEqual(
      expected,
    );
  });

  const NOT_TEXT = 'must be a string, a number or a boolean';
  it.each([
    [[], { _root: ['must be an object'], 'params.id': ['is required'] }],
    [
      { id: 7 },
      { id: ['is unknown: a route takes params, query and body'], 'params.id': ['is required'] },
    ],
    [{ params: 7 }, { params: ['must be an object'], 'params.id': ['is required'] }],
    [id([7]), { 'params.id': [NOT_TEXT] }],
    [id({ $ne: 0 }), { 'params.id': [NOT_TEXT] }],
    [id('\ud800'), { 'params.id': [NOT_TEXT] }],
    ...['', '.', '..'].map((text) => [
      id(text),
      { 'params.id': ['must not be empty, "." or ".."'] },
    ]),
    // Only Express ignores case, so elsewhere /users/COUNTED is this route's own URL.
    ...(adapter === 'express' ? ['me', 'COUNTED'] : ['me']).map((text) => [
      id(text),
      { 'params.id': ['would make the URL of another route'] },
    ]),
    [{ params: { id: 7, owner: 7 } }, { 'params.owner': ['is not a parameter of this route'] }],
    [
      { ...id(7), query: { a: { b: 1 }, c: [[1]] } },
      {
        'query.a': [`${NOT_TEXT}, or a list of those`],
        'query.c': [`${NOT_TEXT}, or a list of those`],
      },
    ],
    [
      { ...id(7), query: { ['a'.repeat(10_000)]: Array(10_000).fill(1) } },
      { _root: [expect.stringContaining('must not make a URL of more than')] },
    ],
    [{ ...id(7), body: {} }, { body: ['is not taken by this route'] }],
  ])('refuses arguments that no request could carry (%#)', async (args, data) =>
    expect(await batch([call('Users.find', args)])).toEqual([
      {
        status: 'fail',
        code: 'parameter_validation_error',
        statusCode: 412,
        message: 'Validation failed',
        data,
      },
    ]),
  );

  it("takes the parameters of the global prefix from the batch's own URL", () =>
    withApp(
      adapter,
      {
        controllers: [ProjectsController],
        setup: (nest) => {
          nest.setGlobalPrefix(':tenant');
        },
      },
      async ({ http }) => {
        const requests = [
          call('Projects.find', id(7)),
          call('Projects.find', { params: { id: 7, tenant: 'other' } }),
        ];
        const { body } = await http.post('/acme/batch').set(headers).send(requests);
        expect(codes(body.data)).toEqual(['success', 'parameter_validation_error']);
      },
    ));
});
