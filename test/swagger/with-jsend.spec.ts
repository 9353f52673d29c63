import {
  All,
  Controller,
  Delete,
  Get,
  Header,
  HttpCode,
  Module,
  NotFoundException,
  Post,
  Res,
  StreamableFile,
  UseInterceptors,
  Version,
  VersioningType,
} from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import {
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiResponse,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { Fail, Jsend, JsendInterceptor, Respond, SkipJsend } from 'nestjs-jsend';
import { ApiFail, withJsend } from 'nestjs-jsend/swagger';
import { nestMajor, success, withApp } from '../support/app.js';
import { jsonSchemaOf } from '../support/openapi.js';
import { Cat, documents } from './with-jsend.fixtures.js';

class CatSuccess {
  @ApiProperty() mine: string;
}

@Fail({ code: 'ASLEEP', statusCode: 409 })
class Asleep extends Error {
  constructor(cat) {
    super(`${cat.name} is asleep`);
  }
}

// Swagger 7 and 8, which go with Nest 10, drop the example of a built-in `type`.
const three =
  nestMajor > 10
    ? { type: Number, example: 3 }
    : { content: { 'application/json': { schema: { type: 'number' }, example: 3 } } };

@Controller('cats')
class CatsController {
  @Get() @ApiOkResponse({ type: [Cat], description: 'All cats' }) list() {}
  @Get('count') @ApiOkResponse(three) count() {}
  @Get('untyped') untyped() {}
  @Get('inline')
  @ApiOperation({ operationId: 'cat-stats' })
  @ApiOkResponse({ schema: { type: 'object', properties: { n: { type: 'number' } } } })
  inline() {}
  @Get('clash') @ApiOkResponse({ type: CatSuccess }) clash() {}
  @Get('only-404') @ApiNotFoundResponse({ type: Cat }) only404() {}
  @Get('default') @ApiResponse({ type: Cat }) byDefault() {}
  @Get('failures')
  @ApiFail(Asleep, NotFoundException, Jsend.error('Down', { code: 'DOWN', statusCode: 503 }))
  failures() {}
  @Get('skipped') @SkipJsend() @ApiOkResponse({ type: Cat }) skipped() {}
  @Get('excluded') @ApiOkResponse({ type: Cat }) excluded() {}
  @Get('csv') @Header('content-type', 'text/csv') csv() {}
  @Get('file') file(): StreamableFile {
    return undefined;
  }
  @Get('res') res(@Res() response) {
    response.end();
  }
  @Delete('gone') @HttpCode(204) gone() {}
  @All(nestMajor > 10 ? 'any/*path' : 'any/*') any() {}
  @Post()
  @Respond({ status: 'success', message: 'Queued.', statusCode: 202 })
  @ApiResponse({ status: 201, type: Cat })
  create() {}
  @Get(':id') @ApiOkResponse({ type: Cat }) find() {}
}

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const envelopeOf = (document, response) =>
  document.components.schemas[jsonSchemaOf(response).$ref.split('/').pop()];

describe('withJsend', () => {
  let made;
  const responses = (path, method = 'get', document = made.after) =>
    document.paths[`/cats${path}`][method].responses;
  beforeAll(async () => {
    made = await documents({
      jsend: { exclude: ['cats/excluded'] },
      controllers: [CatsController],
    });
  });

  it('gives a new document, and changes nothing the second time', () => {
    expect(made.isUnchanged).toBe(true);
    expect(made.twice).toEqual(made.after);
  });

  it.each([
    ['', 'CatListSuccess', { type: 'array', items: ref('Cat') }],
    ['/count', 'NumberSuccess', { type: 'number' }],
    ['/untyped', 'JsendSuccess', {}],
    ['/only-404', 'JsendSuccess', {}],
    [nestMajor > 10 ? '/any/{path}' : '/any/*', 'JsendSuccess', {}],
    ['/inline', 'CatStatsSuccess', { type: 'object', properties: { n: { type: 'number' } } }],
    ['/{id}', 'CatSuccess2', ref('Cat')],
  ])('wraps the result of /cats%s in %s', (path, name, data) => {
    expect(jsonSchemaOf(responses(path)[200])).toEqual(ref(name));
    expect(made.after.components.schemas[name]).toEqual({
      type: 'object',
      required: ['status', 'data'],
      properties: {
        status: { type: 'string', enum: ['success'] },
        data,
        message: { type: 'string' },
      },
    });
    expect([412, 500].map((status) => jsonSchemaOf(responses(path)[status]))).toEqual([
      ref('JsendFail'),
      ref('JsendError'),
    ]);
  });

  it("keeps the app's own schemas and descriptions, and wraps its examples", () => {
    expect(made.after.components.schemas.CatSuccess).toEqual(
      made.before.components.schemas.CatSuccess,
    );
    expect(responses('')[200].description).toBe('All cats');
    expect(responses('/count')[200].content['application/json'].example).toEqual(success(3));
    expect(envelopeOf(made.after, responses('/only-404')[404]).properties).toMatchObject({
      status: { enum: ['fail'] },
      data: ref('Cat'),
    });
    expect(jsonSchemaOf(responses('/default').default).anyOf).toEqual(
      ['CatSuccess2', 'JsendFail', 'JsendError'].map(ref),
    );
  });

  it('follows @Respond', () => {
    expect(responses('', 'post')[201]).toBeUndefined();
    expect(responses('', 'post')[202]).toEqual({
      description: 'Queued.',
      content: { 'application/json': { schema: ref('CatSuccess2') } },
    });
  });

  it('documents @ApiFail failures as they are sent', () => {
    const examples = (status) =>
      responses('/failures')[status].content['application/json'].examples;
    expect([409, 404, 503].map(examples)).toEqual([
      { Asleep: { value: { status: 'fail', code: 'ASLEEP', message: 'Asleep', data: 'Asleep' } } },
      {
        NotFoundException: {
          value: { status: 'fail', code: 404, message: 'Not Found', data: 'Not Found' },
        },
      },
      { DOWN: { value: { status: 'error', code: 'DOWN', message: 'Down' } } },
    ]);
    expect(() => ApiFail(Jsend.success())).toThrow('a fail or error reply');
  });

  it.each(['/skipped', '/excluded'])('leaves %s untouched', (path) =>
    expect(made.after.paths[`/cats${path}`]).toEqual(made.before.paths[`/cats${path}`]),
  );

  it.each([
    ['/csv', 'get', 200],
    ['/file', 'get', 200],
    ['/res', 'get', 200],
    ['/gone', 'delete', 204],
  ])('adds only failures to %s', (path, method, status) => {
    expect(responses(path, method)[status]).toEqual(responses(path, method, made.before)[status]);
    expect(jsonSchemaOf(responses(path, method)[500])).toEqual(ref('JsendError'));
  });

  it('leaves out the batch route when there are no actions', () => {
    expect(Object.keys(made.before.paths)).toContain('/batch');
    expect(Object.keys(made.after.paths)).not.toContain('/batch');
  });

  it('follows failStatus, voidStatus and alwaysOk', async () => {
    const statuses = async (jsend) =>
      Object.keys(
        responses(
          '/untyped',
          'get',
          (await documents({ jsend, controllers: [CatsController] })).after,
        ),
      );
    expect(await statuses({ failStatus: 422, voidStatus: 202 })).toEqual([
      '200',
      '202',
      '422',
      '500',
      'default',
    ]);
    expect(await statuses({ alwaysOk: true })).toEqual(['200']);
  });

  it('adds no default response under defaultResponse: false, and refuses other options', () =>
    withApp('express', { controllers: [CatsController] }, ({ app }) => {
      const bare = SwaggerModule.createDocument(app, new DocumentBuilder().build());
      const document = withJsend(bare, app, { defaultResponse: false });
      expect(Object.keys(responses('/{id}', 'get', document))).toEqual(['200', '412', '500']);
      expect(jsonSchemaOf(responses('/default', 'get', document).default)).toEqual(
        ref('CatSuccess2'),
      );
      expect(() => withJsend(bare, app, { default: false })).toThrow('"default" is unknown');
    }));

  it('rewrites only the routes that have the interceptor under global: false', async () => {
    @Controller()
    class MixedController {
      @Get('old') old() {}
      @Get('new') @UseInterceptors(JsendInterceptor) adopted() {}
    }
    const { before, after } = await documents({
      jsend: { global: false },
      controllers: [MixedController],
    });
    expect(after.paths['/old']).toEqual(before.paths['/old']);
    expect(jsonSchemaOf(after.paths['/new'].get.responses[200])).toEqual(ref('JsendSuccess'));
  });

  it('wraps a route that only the CLI plugin has typed', async () => {
    @Controller('plugin')
    class PluginController {
      @Get() find() {}
      static _OPENAPI_METADATA_FACTORY() {
        return { find: { type: Cat } };
      }
    }
    const { after } = await documents({ controllers: [PluginController] });
    expect(envelopeOf(after, after.paths['/plugin'].get.responses[200]).properties.data).toEqual(
      ref('Cat'),
    );
  });

  describe.each(['express', 'fastify'])('finds routes on %s', (adapter) => {
    @Controller({ path: ['things', 'items'], version: ['1', '2'] })
    class ThingsController {
      @Get(':id/parts/:part') wrapped() {}
      @Get(':id') @Version('3') @SkipJsend() raw() {}
    }
    @Controller('ping')
    class PingController {
      @Get() ping() {}
    }
    @Module({ controllers: [ThingsController] })
    class ThingsModule {}
    const config = {
      imports: [ThingsModule, RouterModule.register([{ path: 'shop', module: ThingsModule }])],
      controllers: [PingController],
      setup: (app) =>
        app
          .setGlobalPrefix('api', { exclude: ['ping'] })
          .enableVersioning({ type: VersioningType.URI }),
    };

    it.each([false, true])(
      'behind a prefix, versions, RouterModule and custom ids (ignoreGlobalPrefix: %s)',
      async (ignoreGlobalPrefix) => {
        let count = 0;
        const { after } = await documents(config, {
          adapter,
          options: { ignoreGlobalPrefix, operationIdFactory: () => `op${count++}` },
        });
        const wrapped = Object.entries(after.paths)
          .filter(([, { get }]) => get.responses[500])
          .map(([path]) => path);
        const things = ['v1/shop/things', 'v1/shop/items', 'v2/shop/things', 'v2/shop/items'];
        const prefix = ignoreGlobalPrefix ? '' : '/api';
        expect(wrapped.sort()).toEqual(
          ['/ping', ...things.map((path) => `${prefix}/${path}/{id}/parts/{part}`)].sort(),
        );
        expect(Object.keys(after.paths)).toHaveLength(7);
      },
    );
  });
});
