import {
  BadRequestException,
  Body,
  ConflictException,
  Controller,
  Get,
  GoneException,
  HttpException,
  NotFoundException,
  Param,
  Post,
} from '@nestjs/common';
import { Action, ActionService, Fail, Jsend, JsendFieldException } from 'nestjs-jsend';
import { databaseFails } from 'nestjs-jsend/database';
import { ApiFail } from 'nestjs-jsend/swagger';
import { adapters, useApp, withApp } from '../../support/app.js';
import { actionSchema, ref, responseErrors, validateDocument } from '../../support/openapi.js';
import {
  among,
  describeApp,
  either,
  envelopesOf,
  expectListed,
  failuresIn,
  http,
  listOf,
  metadataOf,
  NUMBER,
  object,
  TEXT,
  throws,
  VERSIONS,
} from './metadata.fixtures.js';

@Fail({ code: 'OVER_QUOTA', statusCode: 402 })
class OverQuota extends Error {
  constructor(readonly data) {
    super('Over quota.');
  }
}
class RowMissing extends Error {
  name = 'RowMissing';
}
class Stale extends Error {}

const overQuota = {
  kind: 'error',
  name: 'OverQuota',
  fail: { code: among('OVER_QUOTA'), statusCode: among(402) },
  data: ref('quota'),
};
const notFound = http('NotFoundException', 404);
const customBody = object({ code: among('A', 'B'), left: NUMBER });
const fail = (rest) => ({ kind: 'reply', name: 'Refused', status: 'fail', ...rest });
const plain = (name) => ({ kind: 'error', name });

/** What is thrown, and what the command says of it. */
const cases = {
  plain: [new NotFoundException('No post.'), notFound],
  list: [
    new BadRequestException(['a']),
    http('BadRequestException', 400, object({ statusCode: NUMBER, message: listOf(TEXT) })),
  ],
  custom: [
    new ConflictException({ code: 'B', left: 1 }),
    http('ConflictException', 409, customBody),
  ],
  text: [new HttpException('Slow down', 503), http('HttpException', among(429, 503), TEXT)],
  marked: [new OverQuota({ limit: 1 }), overQuota],
  reply: [
    Jsend.fail(1, { code: 'Y' }),
    fail({ code: either(among('X'), among('Y')), data: NUMBER }),
  ],
  computed: [
    Jsend.fail(1, { code: 'Z', statusCode: 422 }),
    fail({ code: TEXT, statusCode: among(422), data: NUMBER }),
  ],
  fields: [
    new JsendFieldException({ email: 'is taken' }, { code: 'TAKEN', statusCode: 423 }),
    fail({ exception: 'JsendFieldException', code: among('TAKEN'), statusCode: among(423) }),
  ],
  success: [
    new HttpException({ left: 1 }, 200),
    http('HttpException', 200, object({ left: NUMBER })),
  ],
  unexpected: [new Stale(), plain('Stale')],
  database: [
    Object.assign(new Error('UNIQUE constraint failed: users.email'), {
      name: 'SqliteError',
      code: 'SQLITE_CONSTRAINT_UNIQUE',
    }),
    { kind: 'database', violation: 'duplicate' },
  ],
};

@Controller()
class Failing {
  @Get('all/:name') all(@Param('name') name: string) {
    throw cases[name][0];
  }
  @Get('one') one() {}
  @Get('declared') @ApiFail(OverQuota, GoneException) declared() {}
  @Post('body') body(@Body() body: object) {
    return body;
  }
}
@ActionService('Quotas')
class Quotas {
  @Action() spend() {}
}

const metadataWith = (one) =>
  metadataOf(
    {
      Failing: {
        all: throws(...Object.values(cases).map(([, failure]) => failure)),
        one,
        declared: throws(overQuota, notFound),
        body: throws(fail({ code: among('ODD'), statusCode: among(400), data: NUMBER })),
      },
      Quotas: { spend: throws(overQuota, notFound, plain('Stale')) },
    },
    { quota: { name: 'Quota', schema: object({ limit: NUMBER }) } },
  );
const metadata = metadataWith(throws());
const config = (jsend = {}) => ({
  jsend: { mapException: databaseFails(), ...jsend },
  controllers: [Failing],
  providers: [Quotas],
});
const listed = (app, one) => {
  const document = describeApp(app, { metadata: metadataWith(one) });
  return failuresIn(document, document.paths['/one'].get);
};

describe.each([
  ...adapters.map((adapter) => [adapter, {}]),
  ['express', { codeFromBody: true, failStatus: 400 }],
  ['express', { strict: true }],
  ['express', { failAsError: true, alwaysOk: true }],
])('inferred failures on %s under %j', (adapter, options) => {
  const app = useApp(adapter, config(options));

  it.each(VERSIONS)('fit each response and example under OpenAPI %s', async (version) => {
    const document = describeApp(app, { metadata }, version);
    const operation = document.paths['/all/{name}'].get;
    for (const name of Object.keys(cases))
      expectListed(document, operation, await app.http.get(`/all/${name}`));
    for (const [status, { content }] of Object.entries(operation.responses)) {
      for (const { value } of Object.values(content['application/json'].examples ?? {}))
        expect(responseErrors(document, operation, { status, body: value })).toEqual([]);
    }
  });
});

describe('an inferred failure', () => {
  const app = useApp('express', config());

  it('is listed precisely, with its code and the type of its data', async () => {
    const document = describeApp(app, { metadata });
    await validateDocument(document);
    const operation = document.paths['/all/{name}'].get;
    expect(failuresIn(document, operation)).toEqual({
      400: [
        [400, listOf(TEXT)],
        [400, TEXT],
      ],
      402: [['OVER_QUOTA', ref('Quota')]],
      404: [[404, TEXT]],
      409: [
        [409, customBody],
        ['duplicate_value_error', ref('JsendFieldMap')],
      ],
      412: [
        ['X', NUMBER],
        ['Y', NUMBER],
      ],
      422: [['any', NUMBER]],
      423: [['TAKEN', ref('JsendFieldMap')]],
      429: [[429, TEXT]],
      503: [[503, {}]],
    });
    expect(envelopesOf(document, operation, 500)).toHaveLength(1);
    expect(JSON.stringify(document)).not.toContain('deprecated');
  });

  it.each([
    ['a gap', { ...throws(notFound), hasGaps: true }],
    ['a computed status code', throws(notFound, http('HttpException', NUMBER, TEXT))],
    [
      'a status code that cannot be',
      throws(notFound, { ...overQuota, fail: { statusCode: among(1) } }),
    ],
  ])('has the general envelope beside it after %s', (_, one) =>
    expect(listed(app, one)).toEqual({
      404: [
        [404, TEXT],
        ['any', {}],
      ],
    }),
  );

  it('has any code if there are too many to list', () => {
    const code = among(...Array.from({ length: 50 }, (_, index) => `C${index}`));
    expect(listed(app, throws(fail({ code, data: TEXT })))).toEqual({ 412: [['any', TEXT]] });
  });

  it('gives @ApiFail the type that it lacks, and @ApiFail adds to it', () => {
    const document = describeApp(app, { metadata });
    expect(failuresIn(document, document.paths['/declared'].get)).toEqual({
      402: [['OVER_QUOTA', ref('Quota')]],
      404: [[404, TEXT]],
      410: [[410, {}]],
    });
  });

  it("does not hide the body parser's refusal", async () => {
    const document = describeApp(app, { metadata });
    const response = await app.http.post('/body').type('json').send('{');
    expectListed(document, document.paths['/body'].post, response);
  });

  it("is among an action's fails", () => {
    const { fails } = actionSchema(describeApp(app, { metadata }), 'Quotas.spend').properties;
    expect(fails.properties).toEqual({ OVER_QUOTA: ref('Quota'), 404: TEXT });
  });
});

describe("under the app's own mapException", () => {
  const mapException = (error) => {
    if (error.name === 'RowMissing') return new NotFoundException(error.message);
    if (error.code === 'OLD') return Jsend.fail(error.data, { code: 'NEW', statusCode: 410 });
    return error instanceof Stale ? Jsend.fail(1, { code: 'STALE', statusCode: 404 }) : undefined;
  };
  const app = useApp('express', config({ mapException }));

  it('a failure is listed as it is mapped, and its data keeps its type', () => {
    const old = { ...plain('Old'), code: among('OLD'), data: ref('quota') };
    expect(listed(app, throws(plain(RowMissing.name), old))).toEqual({
      404: [[404, TEXT]],
      410: [['NEW', ref('Quota')]],
    });
  });

  it('a class that instanceof may know is a gap', () =>
    expect(listed(app, throws(notFound, plain('Stale')))[404]).toContainEqual(['any', {}]));

  it('a query adds nothing without databaseFails', () =>
    expect(listed(app, throws(cases.database[1]))).toEqual({}));
});

it('takes the code of a body under codeFromBody', () =>
  withApp('express', config({ codeFromBody: true }), (app) =>
    expect(listed(app, throws(cases.custom[1]))).toEqual({
      409: [
        ['A', customBody],
        ['B', customBody],
      ],
    }),
  ));
