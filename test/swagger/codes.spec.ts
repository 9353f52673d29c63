import { ConflictException, Controller, Get, GoneException, Param } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { call } from '../support/app.js';
import { useDocumentedApp } from '../support/documented-app.js';
import { jsonSchemaOf, resolve, responseErrors, validateDocument } from '../support/openapi.js';

class RowMissing extends Error {}
const thrown = {
  nest: new ConflictException({ statusCode: 409, errorCode: 'EMAIL_TAKEN', message: 'Taken' }),
  mapped: new RowMissing(),
};

@Controller()
@ActionService('Users')
class UsersController {
  @Get() @Action() list() {
    return [];
  }
  @Get(':name') @ApiFail(thrown.nest, RowMissing) fail(@Param('name') name) {
    throw thrown[name];
  }
}

describe('the document under successCode: 0, codeFromBody and message', () => {
  const mapException = (exception) =>
    exception instanceof RowMissing ? new GoneException({ code: 1102 }) : undefined;
  const app = useDocumentedApp('express', {
    jsend: { successCode: 0, codeFromBody: true, message: () => 'Text', mapException },
    controllers: [UsersController],
  });

  it('is valid', () => validateDocument(app.document));

  it('says that a success has the code 0, and no other', async () => {
    const { body } = await app.http.get('/');
    const errorsWith = (code) =>
      responseErrors(app.document, app.document.paths['/'].get, {
        status: 200,
        body: { ...body, code },
      });
    expect(errorsWith(body.code)).toEqual([]);
    expect(errorsWith(200)).not.toEqual([]);
    expect(errorsWith(undefined)).not.toEqual([]);
  });

  it('fits a batch', async () => {
    const response = await app.http.post('/batch').send([call('Users.list'), call('No.such')]);
    expect(responseErrors(app.document, app.document.paths['/batch'].post, response)).toEqual([]);
  });

  it.each([
    ['nest', 'EMAIL_TAKEN'],
    ['mapped', 1102],
  ])('has the code in the body of the exception "%s"', async (name, code) => {
    const operation = app.document.paths['/{name}'].get;
    const response = await app.http.get(`/${name}`);
    const schema = jsonSchemaOf(operation.responses[response.status]);
    const [particular] = schema.anyOf ?? [schema];
    expect(response.body.code).toBe(code);
    expect(resolve(app.document, particular).properties.code.enum).toEqual([code]);
    expect(responseErrors(app.document, operation, response)).toEqual([]);
  });
});
