import {
  Body,
  ConflictException,
  Controller,
  Get,
  HttpException,
  Param,
  Post,
} from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { Fail, Jsend, JsendFailException } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';
import { jsonSchemaOf, ref, responseErrors, validateDocument } from '../support/openapi.js';

class Address {
  @ApiProperty({ example: 'ada@example.com' }) @IsString() email: string;
}
class Unsent {
  @ApiProperty() sql: string;
}
@Fail({ code: 'EMAIL_TAKEN', statusCode: 409 })
class EmailTaken extends Error {
  @ApiProperty({ type: Address }) data: Address;
  @ApiProperty({ type: Unsent }) query: Unsent;
  constructor(data) {
    super('That address is taken.');
    this.data = data;
  }
}
class OverQuota extends JsendFailException {
  @ApiProperty({ type: [Number] }) data: number[];
  constructor(data) {
    super(data, { code: 4001 });
  }
}
@Fail({ code: 'untyped.failure', statusCode: 410 })
class Untyped extends Error {
  constructor(readonly data) {
    super('Gone.');
  }
}
class RowMissing extends Error {}
const DOWN = Jsend.error('Down', { code: 'DOWN', statusCode: 503 });

const thrown = {
  taken: new EmailTaken({ email: 'ada@example.com' }),
  quota: new OverQuota([1]),
  untyped: new Untyped({ since: 1 }),
  mapped: new RowMissing(),
  down: DOWN,
  undeclared: new ConflictException(),
  unnamed: Jsend.fail('No.', { code: 'UNDECLARED' }),
};

@Controller()
class UsersController {
  @Get(':name') @ApiFail(EmailTaken, OverQuota, Untyped, RowMissing, DOWN) fail(
    @Param('name') name,
  ) {
    throw thrown[name];
  }
  @Post() create(@Body() address: Address) {
    return address;
  }
}
const mapException = (exception) =>
  exception instanceof RowMissing
    ? Jsend.fail(null, { code: 'NO_ROW', statusCode: 404 })
    : undefined;

describe.each([
  {},
  { strict: true },
  { failAsError: true },
  { alwaysOk: true },
  { strict: true, failAsError: true },
])('declared failures under %j', (options) => {
  const app = useDocumentedApp('express', {
    jsend: { mapException, ...options },
    controllers: [UsersController],
  });
  const errorsOf = (response) =>
    responseErrors(app.document, app.document.paths['/{name}'].get, response);

  it('are valid', () => validateDocument(app.document));

  it.each(Object.keys(thrown))('fit the answer "%s"', async (name) =>
    expect(errorsOf(await app.http.get(`/${name}`))).toEqual([]),
  );

  it('fit their own examples', () => {
    const examples = Object.entries(app.document.paths['/{name}'].get.responses).flatMap(
      ([status, { content }]) =>
        Object.values(content['application/json'].examples ?? {}).map(({ value }) => ({
          status,
          body: value,
        })),
    );
    expect(examples.map(errorsOf)).toEqual([[], [], [], [], []]);
  });
});

describe('a declared failure', () => {
  const app = useDocumentedApp('express', {
    jsend: { mapException, validation: { errorHttpStatusCode: 422 } },
    controllers: [UsersController],
  });
  const operation = () => app.document.paths['/{name}'].get;
  const examples = (status) => operation().responses[status].content['application/json'].examples;

  it('has a schema for its code, beside that of the status itself', () => {
    const names = (status) => jsonSchemaOf(operation().responses[status]).anyOf;
    expect([409, 404, 410, 503, 412].map(names)).toEqual(
      [
        ['EmailTakenFail', 'ConflictFail'],
        ['NoRowFail', 'NotFoundFail'],
        ['UntypedFailureFail', 'GoneFail'],
        ['DownError', 'ServiceUnavailableError'],
        ['Code4001Fail', 'JsendFail'],
      ].map((pair) => pair.map(ref)),
    );
    const body = { status: 'fail', code: 'EMAIL_TAKEN', data: 'A string' };
    expect(responseErrors(app.document, operation(), { status: 409, body })).not.toEqual([]);
  });

  it('shows an object where its data is one', () => {
    expect(examples(409).EmailTaken.value.data).toEqual({ email: 'ada@example.com' });
    expect(examples(410).Untyped.value.data).toEqual({});
  });

  it('publishes nothing of the exception but its data', () =>
    expect(JSON.stringify(app.document.components)).not.toMatch(/Unsent|holder|"EmailTaken"/));

  it("is listed under the validation's errorHttpStatusCode", async () => {
    const { status } = await app.http.post('/').send({});
    expect(status).toBe(422);
    expect(Object.keys(app.document.paths['/'].post.responses)).toEqual([
      '201',
      '422',
      '500',
      'default',
    ]);
  });
});

it('keeps apart exceptions that a bundler gave one name', async () => {
  const [first, second] = [Address, String].map((type, index) => {
    @Fail({ code: `C${index}`, statusCode: 409 })
    class Renamed extends Error {
      @ApiProperty({ type }) data;
    }
    return Object.defineProperty(Renamed, 'name', { value: 'Address' });
  });
  @Controller()
  class Bundled {
    @Get() @ApiFail(first, second) find() {}
  }
  const { components, paths } = await documentOf({ controllers: [Bundled] });
  const { C0Fail, C1Fail, Address: model } = components.schemas;
  expect([C0Fail, C1Fail].map(({ properties }) => properties.data)).toEqual([
    ref('Address'),
    { type: 'string' },
  ]);
  expect(model.required).toEqual(['email']);
  const { examples } = paths['/'].get.responses[409].content['application/json'];
  expect(Object.values(examples).map(({ value }) => value.code)).toEqual(['C0', 'C1']);
});

describe('failures whose codes have one name', () => {
  @Fail({ code: 'LOCKED', statusCode: 423 })
  class Locked extends Error {}
  @Fail({ code: 'LOCKED', statusCode: 423 })
  class LockedAddress extends Error {
    @ApiProperty({ type: Address }) data;
  }
  const byStatus = new HttpException('Locked', 423);

  it.each([
    [[Locked], { LockedFail: 'LOCKED', Locked423Fail: 423 }],
    [[byStatus, Locked], { LockedFail: 423, LockedCodeFail: 'LOCKED' }],
    [
      [Locked, LockedAddress],
      { LockedFail: 'LOCKED', Locked423Fail: 423, LockedCodeWithAddressFail: 'LOCKED' },
    ],
  ])('are told apart by name, and keep their numbered names (%#)', async (failures, codes) => {
    @Controller()
    class Doors {
      @Get('front') @ApiFail(...failures) front() {}
      @Get('back') @ApiFail(...failures) back() {}
    }
    const { components, paths } = await documentOf({ controllers: [Doors] });
    const names = Object.keys(codes);
    for (const { get } of Object.values(paths))
      expect(jsonSchemaOf(get.responses[423]).anyOf).toEqual(names.map(ref));
    const schemas = names.map((name) => components.schemas[name]);
    expect(schemas.map(({ properties }) => properties.code.enum[0])).toEqual(Object.values(codes));
    for (let index = 1; index < names.length; index++) {
      const numbered = components.schemas[`LockedFail${index + 1}`];
      expect(numbered).toEqual({ ...schemas[index], deprecated: true });
    }
  });
});
