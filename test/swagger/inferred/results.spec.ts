import { execFileSync } from 'node:child_process';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  HttpCode,
  Injectable,
  Query,
  Res,
  SerializeOptions,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { ApiOkResponse, ApiProperty, ApiResponse } from '@nestjs/swagger';
import { Exclude, Expose } from 'class-transformer';
import { Action, ActionService, Jsend, Respond } from 'nestjs-jsend';
import { withJsend } from 'nestjs-jsend/swagger';
import { map } from 'rxjs';
import { adapters, call, onNest12, useApp, withApp } from '../../support/app.js';
import { actionSchema, ref, schemaErrors, validateDocument } from '../../support/openapi.js';
import {
  among,
  describeApp,
  either,
  envelopesOf,
  expectListed,
  listOf,
  metadataOf,
  NULL,
  NUMBER,
  object,
  returns,
  TEXT,
  throws,
  VERSIONS,
} from './metadata.fixtures.js';

class Tag {
  @ApiProperty({ description: 'Declared' }) label: string;
}
class Page {
  @ApiProperty({ type: [Object] }) items: unknown[];
}
class Note {}
class User {
  name = 'Ada';
  @Exclude() hash = 'secret';
  @Expose({ groups: ['admin'], name: 'mail' }) email = 'ada@example.com';
}
@Injectable()
class Wrapper {
  intercept(_context, next) {
    return next.handle().pipe(map((value) => [value]));
  }
}
const post = { id: 1, state: null, parent: null, title: null, gone: null, tags: [{ label: 'a' }] };

@Controller()
@ActionService('Routes')
class Results {
  @Get('post') post() {
    return post;
  }
  @Get('void') void() {}
  @Get('coded') @HttpCode(200) coded() {}
  @Get('entry') @Respond(Jsend.success({ done: true }, { statusCode: 202 })) entry() {}
  @Get('reply') reply(@Query('later') later) {
    return later ? Jsend.success('queued', { statusCode: 202 }) : 1;
  }
  @Get('computed') computed() {
    return Jsend.success('made', { statusCode: 207 });
  }
  @Get('file') file() {
    return new StreamableFile(Buffer.from('a'));
  }
  @Get('own') own(@Res() response) {
    return response.end();
  }
  @Get('typed') @ApiOkResponse({ type: Tag }) typed() {
    return { label: 'a' };
  }
  @Get('bare') @ApiResponse({ status: 200, type: Object, description: 'Kept' }) bare() {
    return Jsend.success(1);
  }
  @Get('empty') @ApiOkResponse({ type: [Note] }) empty() {
    return [1];
  }
  @Get('page') @ApiOkResponse({ type: Page }) page() {
    return { items: [post] };
  }
  @Get('wrapped') @UseInterceptors(Wrapper) wrapped() {
    return 1;
  }
  @Get('user') @Action() @UseInterceptors(ClassSerializerInterceptor) user() {
    return { user: new User() };
  }
  @Get('admin')
  @UseInterceptors(ClassSerializerInterceptor)
  @SerializeOptions({ groups: ['admin'] })
  admin() {
    return new User();
  }
}

@ActionService('Posts')
class Posts {
  @Action() find() {
    return post;
  }
  @Action() touch() {}
  @Action() @ApiOkResponse({ type: Tag }) typed() {
    return { label: 'a' };
  }
}

const reply = (data, statusCode?) => ({ kind: 'reply', data, statusCode });
const metadata = metadataOf(
  {
    Results: {
      post: returns(ref('p')),
      void: throws(),
      coded: throws(),
      entry: throws(),
      reply: { results: [reply(TEXT, among(202)), { kind: 'data', data: NUMBER }], failures: [] },
      computed: { results: [reply(TEXT, NUMBER)], failures: [] },
      file: { results: [{ kind: 'raw' }], failures: [] },
      own: throws(),
      typed: returns(object({ label: TEXT }, { more: TEXT })),
      bare: { results: [reply(NUMBER)], failures: [] },
      empty: returns(listOf(NUMBER)),
      page: returns(ref('page')),
      wrapped: returns(NUMBER),
      user: returns(object({ user: ref('user') })),
      admin: returns(ref('user')),
    },
    Posts: { find: returns(ref('p')), touch: throws(), typed: returns(NUMBER) },
    Wrapper: { intercept: { failures: [], changesResult: true } },
  },
  {
    p: {
      name: 'Post',
      schema: object({
        id: NUMBER,
        state: either(among('draft', 'live'), NULL),
        parent: either(ref('p'), NULL),
        title: either(TEXT, NULL),
        gone: NULL,
        tags: listOf(ref('tag')),
      }),
    },
    tag: { name: 'Tag', schema: object({ label: TEXT }, { colour: TEXT }) },
    page: { name: 'PostPage', schema: object({ items: listOf(ref('p')) }) },
    unused: { name: 'Unused', schema: TEXT },
    user: {
      name: 'User',
      schema: object({ name: TEXT, hash: TEXT, email: TEXT }),
      serialization: {
        members: {
          name: { schema: TEXT },
          hash: { schema: TEXT, exclude: true },
          email: { schema: TEXT, expose: { name: 'mail', groups: ['admin'] } },
        },
      },
    },
  },
);
const config = { jsend: { voidStatus: 204 }, controllers: [Results], providers: [Posts] };

describe.each(adapters)('inferred results on %s', (adapter) => {
  const app = useApp(adapter, config);

  it.each(VERSIONS)('fit each response and item under OpenAPI %s', async (version) => {
    const document = describeApp(app, { metadata }, version);
    const paths = 'post coded entry reply reply?later=1 typed bare empty page wrapped user admin';
    for (const path of paths.split(' ')) {
      const operation = document.paths[`/${path.split('?')[0]}`].get;
      expectListed(document, operation, await app.http.get(`/${path}`));
    }
    for (const name of ['Posts.find', 'Posts.touch', 'Posts.typed', 'Routes.user']) {
      const [{ data }] = await app.batch([call(name)]);
      const schema = actionSchema(document, name).properties.data;
      expect(schemaErrors(document, schema, data)).toEqual([]);
      expect(schemaErrors(document, schema, 'other')).not.toEqual([]);
    }
  });
});

describe.each(VERSIONS)('the document of OpenAPI %s', (version) => {
  const app = useApp('express', config);
  let document;
  beforeAll(() => {
    document = describeApp(app, { metadata }, version);
  });
  const statuses = (path) =>
    Object.keys(document.paths[path].get.responses).filter((it) => !/500|default/.test(it));
  const dataOf = (path, status = 200) =>
    envelopesOf(document, document.paths[path].get, status).map((it) => it.properties.data);

  it('is valid, warns of nothing, and stays as it is when rewritten again', async () => {
    await validateDocument(describeApp(app, { metadata }, version));
    expect(withJsend(document, app.app, { metadata })).toEqual(document);
    expect(app.logs).toEqual([]);
  });

  it('lists the status codes that are sent, and no failStatus', () => {
    expect(['/void', '/coded', '/entry', '/reply', '/computed'].map(statuses)).toEqual([
      ['204'],
      ['200'],
      ['202'],
      ['200', '202'],
      ['200', '2XX'],
    ]);
    expect(dataOf('/computed', '2XX')).toEqual([TEXT]);
    expect(dataOf('/entry', 202)).toEqual([object({ done: { type: 'boolean' } })]);
  });

  it.each(['/file', '/own'])('claims no envelope for %s', (path) =>
    expect(document.paths[path].get.responses[200]).toEqual({ description: '' }),
  );

  it('keeps a declared type, but not one that says nothing', () => {
    expect(['/typed', '/bare', '/empty', '/page'].flatMap((it) => dataOf(it))).toEqual([
      ref('Tag'),
      NUMBER,
      listOf(NUMBER),
      ref('PostPage'),
    ]);
    expect(document.paths['/bare'].get.responses[200].description).toBe('Kept');
  });

  it("uses the document's own named schemas, and adds only those that are used", () => {
    const { schemas } = document.components;
    expect(schemas.Post.properties.tags.items).toEqual(ref('Tag'));
    expect(schemas.Tag.properties.label.description).toBe('Declared');
    expect(Object.keys(schemas).filter((it) => /Unused|Tag2/.test(it))).toEqual([]);
  });

  it('takes the result of an interceptor that changes it for anything', () =>
    expect(dataOf('/wrapped')).toEqual([{}]));

  it('has only the serialized forms of a class that is always serialized', () => {
    const { User: user, UserOutput: forAdmins } = document.components.schemas;
    expect([user, forAdmins]).toEqual([object({ name: TEXT }), object({ name: TEXT, mail: TEXT })]);
    expect(JSON.stringify(document)).not.toContain('hash');
  });

  // The installs of older versions of Nest have no openapi-typescript.
  onNest12('gives openapi-typescript each null', () => {
    // Jest cannot load the package, whose dependencies are ES modules.
    const cli = 'node_modules/openapi-typescript/bin/cli.js';
    const code = String(execFileSync(process.execPath, [cli], { input: JSON.stringify(document) }));
    expect(code).toMatch(/state: ("draft" \| "live"|\("draft" \| "live"\)) \| null;/);
    expect(code).toMatch(/parent: components\["schemas"]\["Post"] \| \(?null\)?;/);
    expect(code).toContain('title: string | null;');
    expect(code).toContain('gone: null;');
  });
});

it('leaves the plain name to a class that is also sent without a serializer', () => {
  @Controller()
  class Users {
    @Get('a') @UseInterceptors(ClassSerializerInterceptor) user() {}
    @Get('b') plain() {}
  }
  const methods = { user: returns(ref('user')), plain: returns(ref('user')) };
  return withApp('express', { controllers: [Users] }, (app) => {
    const options = { metadata: metadataOf({ Users: methods }, metadata.types) };
    const { User: plain, UserOutput: sent } = describeApp(app, options).components.schemas;
    expect([plain.required, sent.required]).toEqual([['name', 'hash', 'email'], ['name']]);
  });
});

describe('finding a class', () => {
  const controller = (path, version?) => {
    @Controller({ path, version })
    class Same {
      @Get(version ?? '') find() {}
    }
    return Same;
  };
  @Controller('new')
  class Added {
    @Get() find() {}
  }
  const app = useApp('express', {
    controllers: [controller('a'), controller('b', '1'), controller('b', '2'), Added],
  });
  const same = (value, rest) => ({
    name: 'Same',
    methods: { find: returns(among(value)) },
    ...rest,
  });
  const classes = [
    same('a', { paths: ['/a'] }),
    same('b1', { paths: ['b'], versions: ['1'] }),
    same('b2', { paths: ['b'], versions: ['2'] }),
    same('twin', { paths: ['b'], versions: ['2'] }),
    { name: 'Same', methods: { find: returns(NUMBER), other: throws() } },
  ];
  const options = { metadata: { format: 1, classes, types: {} } };

  it('goes by paths, versions and methods, and takes the union of what is left', () => {
    const document = describeApp(app, options);
    const dataOf = (path) =>
      envelopesOf(document, document.paths[path].get, 200)[0].properties.data;
    expect(['/a', '/b/1', '/b/2'].map(dataOf)).toEqual([
      among('a'),
      among('b1'),
      either(among('b2'), among('twin')),
    ]);
  });

  it('warns once of a missing handler, and documents it as without metadata', () => {
    const document = describeApp(app, options);
    withJsend(document, app.app, options);
    expect(app.logs.map(({ text }) => text)).toEqual([
      expect.stringMatching(/lacks Added.find,.*nestjs-jsend infer/),
    ]);
    expect(document.paths['/new']).toEqual(describeApp(app, {}).paths['/new']);
  });

  it.each([
    [{ format: 2 }, /has format 2/],
    [{ default: options.metadata }, /default export/],
    [null, /default export/],
    ['src/jsend-metadata.ts', /default export/],
    [metadataOf({ Same: { find: {} } }), /default export/],
    [metadataOf({ Same: { find: throws({ kind: 'new' }) } }), /default export/],
  ])('refuses %j', (wrong, reason) => {
    expect(() => describeApp(app, { metadata: wrong })).toThrow(reason);
    expect(() => describeApp(app, { metadata: wrong })).toThrow('nestjs-jsend infer" again');
  });
});
