import { BadRequestException, Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { JsendValidationPipe } from 'nestjs-jsend';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';
import { jsonSchemaOf, ref, schemaErrors, validateDocument } from '../support/openapi.js';

class Note {
  @ApiProperty() @IsString() title: string;
}
class Search {
  @ApiProperty() @IsString() term: string;
}

@Controller()
class NotesController {
  @Post('notes') create(@Body() note: Note) {
    return note;
  }
  @Get('notes') search(@Query() search: Search) {
    return search;
  }
  @Get('notes/:id') find(@Param('id') id: string) {
    return id;
  }
  @Post('own') own(@Body(new JsendValidationPipe()) note: Note) {
    return note;
  }
}
const controllers = [NotesController];

describe.each([
  ['validation: true', { jsend: { validation: true } }],
  ['one message', { jsend: { validation: { messages: 'first' } } }],
  ['another status', { jsend: { validation: { errorHttpStatusCode: 422 } } }],
  ['strict', { jsend: { validation: true, strict: true } }],
  ['failAsError', { jsend: { validation: true, failAsError: true } }],
  [
    "the app's own global pipe",
    { setup: (app) => app.useGlobalPipes(new JsendValidationPipe({ messages: 'first' })) },
  ],
])('a validation failure under %s', (_name, config) => {
  const app = useDocumentedApp('express', { ...config, controllers });

  it('is valid', () => validateDocument(app.document));

  it.each([
    ['post', 'title'],
    ['get', 'term'],
  ])('is a field map on %s, with an example like the answer', async (method, field) => {
    const { status, body } = await app.http[method]('/notes');
    const response = app.document.paths['/notes'][method].responses[status];
    const [particular, general] = jsonSchemaOf(response).anyOf;
    const fits = (value) => schemaErrors(app.document, particular, value).length === 0;
    const { value: example } = response.content['application/json'].examples['Validation failed'];

    expect([body, example].map(fits)).toEqual([true, true]);
    expect(['Text', { [field]: 1 }].map((data) => fits({ ...body, data }))).toEqual([false, false]);
    expect(example).toEqual({ ...body, data: { [field]: expect.anything() } });
    expect(general).toEqual(ref(body.status === 'fail' ? 'JsendFail' : 'JsendError'));
  });
});

it.each([
  [{ validation: true }, ['/notes', '/notes', '/own']],
  [{}, ['/own']],
  [{ validation: { exceptionFactory: () => new BadRequestException() } }, []],
])('is listed only where the pipe can give one, under %j', async (jsend, expected) => {
  const { paths } = await documentOf({ jsend, controllers });
  const listed = Object.entries(paths).flatMap(([path, item]) =>
    Object.values(item)
      .filter((operation) => JSON.stringify(operation).includes('JsendValidationFail'))
      .map(() => path),
  );
  expect(listed).toEqual(expected);
});

it('does not take the place of the success example under alwaysOk', async () => {
  const { paths } = await documentOf({ jsend: { validation: true, alwaysOk: true }, controllers });
  const { schema, examples } = paths['/notes'].post.responses[200].content['application/json'];
  expect(schema.anyOf).toContainEqual(ref('JsendValidationFail'));
  expect(examples).toBeUndefined();
});
