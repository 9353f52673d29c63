import { Body, Controller, Post } from '@nestjs/common';
import { IsString } from 'class-validator';
import { JsendValidationPipe, SkipJsend } from 'nestjs-jsend';
import { adapters, useApp, withApp } from '../support/app.js';

class Note {
  @IsString({ message: 'is no text' }) title: string;
}

@Controller()
class NotesController {
  @Post('skipped') @SkipJsend() skipped(@Body() note: Note) {
    return note;
  }
  @Post('excluded') excluded(@Body() note: Note) {
    return note;
  }
  @Post('own') @SkipJsend() own(@Body(new JsendValidationPipe({ expectedType: Note })) note) {
    return note;
  }
  @Post('chosen') @SkipJsend() chosen(
    @Body(new JsendValidationPipe({ expectedType: Note, errorHttpStatusCode: 422 })) note,
  ) {
    return note;
  }
}

const controllers = [NotesController];
const jsend = { validation: true, failStatus: 400 };
const bodyFor = (statusCode) => ({
  statusCode,
  message: 'Validation failed',
  data: { title: ['is no text'] },
});

describe.each(adapters)('a wrong body on a route with no envelope, on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { ...jsend, exclude: ['excluded'] }, controllers });

  it.each(['/skipped', '/excluded', '/own'])('gets failStatus at %s', (path) =>
    app.http.post(path).send({}).expect(400, bodyFor(400)),
  );

  it("keeps the pipe's own status code", () =>
    app.http.post('/chosen').send({}).expect(422, bodyFor(422)));

  it('gets failStatus under global: false', () =>
    withApp(adapter, { jsend: { ...jsend, global: false }, controllers }, ({ http }) =>
      http.post('/excluded').send({}).expect(400, bodyFor(400)),
    ));
});
