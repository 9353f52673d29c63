import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { ApiBody, ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { Fail, JsendFieldException, JsendValidationPipe } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';
import { jsonSchemaOf, ref, resolve, schemaErrors, validateDocument } from '../support/openapi.js';

class Tag {
  @ApiProperty() @IsString() name: string;
}

class EmailTaken extends JsendFieldException {
  constructor() {
    super({ email: 'is taken' }, { code: 'EMAIL_TAKEN', statusCode: 409, message: 'Taken' });
  }
}
class Locked extends JsendFieldException {
  constructor(fields) {
    super(fields, { code: 'LOCKED', statusCode: 423 });
  }
}
@Fail({ code: 'GONE', statusCode: 410 })
class Gone extends JsendFieldException {}
@Fail({ code: 'EXPIRED', statusCode: 403 })
class Expired extends JsendFieldException {
  constructor(card) {
    super({ [card.field.name]: 'has expired' });
  }
}
class RowMissing extends Error {}

const fields = { email: 'is wrong' };
const thrown = {
  subclass: new EmailTaken(),
  'subclass-with-fields': new Locked(fields),
  'marked-with-arguments': new Expired({ field: { name: 'card' } }),
  marked: new Gone(fields),
  instance: new JsendFieldException(fields, { code: 'WRONG', statusCode: 422 }),
  mapped: new RowMissing(),
  plain: new JsendFieldException(fields),
};

@Controller()
class TagsController {
  @Get(':name')
  @ApiFail(EmailTaken, Locked, Gone, Expired, thrown.instance, RowMissing, JsendFieldException)
  fail(@Param('name') name) {
    throw thrown[name];
  }
  @Post('one') one(@Body(new JsendValidationPipe()) tag: Tag) {
    return tag;
  }
  @Post('list') @ApiBody({ type: [Tag] }) list(
    @Body(new JsendValidationPipe({ items: Tag })) tags: Tag[],
  ) {
    return tags;
  }
}

const controllers = [TagsController];
const mapException = [
  (exception) => exception.absent.member,
  (exception) =>
    exception instanceof RowMissing
      ? new JsendFieldException(fields, { code: 'NO_ROW', statusCode: 404 })
      : undefined,
];

describe.each([
  ['no options', {}],
  ['strict', { strict: true }],
  ['failAsError', { failAsError: true }],
  ['the message hook', { message: () => 'Ungültig' }],
  ['failStatus', { failStatus: 400, validation: true }],
])('field maps in the document, under %s', (_name, options) => {
  const app = useDocumentedApp('express', { jsend: { mapException, ...options }, controllers });

  /** The general envelope beside it would accept any `data`, so this tests the particular one. */
  function expectDescribed({ responses }, { status, body }) {
    const schema = jsonSchemaOf(responses[status]);
    const [particular] = schema.anyOf ?? [schema];
    expect(schemaErrors(app.document, particular, body)).toEqual([]);
    const { properties } = resolve(app.document, particular);
    expect(properties.data).toEqual(ref('JsendFieldMap'));
    expect(Object.keys(properties)).toEqual(expect.arrayContaining(Object.keys(body)));
  }

  it('are valid', () => validateDocument(app.document));

  it.each(Object.keys(thrown))('describe the JsendFieldException "%s"', async (name) =>
    expectDescribed(app.document.paths['/{name}'].get, await app.http.get(`/${name}`)),
  );

  it.each([
    ['/one', {}],
    ['/list', [{ name: 'a' }, {}]],
    ['/list', {}],
  ])("describe the pipe's refusal at %s of %j", async (path, body) =>
    expectDescribed(app.document.paths[path].post, await app.http.post(path).send(body)),
  );
});

describe("a field map's example", () => {
  const exampleOf = ({ responses }, status) =>
    Object.values(responses[status].content['application/json'].examples)[0].value;

  it('follows validation.messages, and runs no hook that needs a request', async () => {
    const hook = jest.fn();
    const jsend = { message: hook, validation: { messages: 'first', translate: hook } };
    const { paths } = await documentOf({ jsend, controllers });
    expect(exampleOf(paths['/{name}'].get, 409)).toEqual({
      status: 'fail',
      data: { email: 'is taken' },
      message: 'Taken',
      code: 'EMAIL_TAKEN',
      fieldMap: true,
    });
    expect(hook).not.toHaveBeenCalled();
  });

  it('starts with an index for a list', async () => {
    const { paths } = await documentOf({ controllers });
    expect(Object.keys(exampleOf(paths['/list'].post, 412).data)).toEqual(['0.name']);
  });
});
