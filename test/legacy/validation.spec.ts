import { Body, Controller, HttpException, Post } from '@nestjs/common';
import { IsString } from 'class-validator';
import { JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';
import { adapters, useApp, withApp } from '../support/app.js';
import { NEW, when } from './legacy.fixtures.js';

class UserDto {
  @IsString() name: string;
}

class TagDto {
  static schema = z.object({ tag: z.string('is no text') });
}

@Controller()
class UsersController {
  @Post('users') create(@Body() user: UserDto) {
    return user;
  }
  @Post('tags') tag(@Body() tag: TagDto) {
    return tag;
  }
  @Post('lists') list(@Body(new JsendValidationPipe({ items: UserDto })) users: UserDto[]) {
    return users;
  }
}

const configOf = (validation, exceptionFactory?) => ({
  jsend: { validation, legacy: { when, exceptionFactory } },
  controllers: [UsersController],
});

const returning = (statusCode) => (errors) =>
  new HttpException({ values: errors.map(({ value }) => value) }, statusCode);
const throwing = (statusCode) => (errors) => {
  throw returning(statusCode)(errors);
};
const resolving = (statusCode) => async (errors) => returning(statusCode)(errors);

const nestsBody = (...message) => ({ message, error: 'Bad Request', statusCode: 400 });

describe.each(adapters)('validation for old clients on %s', (adapter) => {
  const app = useApp(adapter, configOf(true));

  it("refuses with Nest's exception what it refuses for new clients", async () => {
    await app.http.post('/users').send({}).expect(400, nestsBody('name must be a string'));
    await app.http.post('/users').set(NEW).send({}).expect(412);
  });

  it("refuses an array where a DTO is due with Nest's exception", async () => {
    expect((await app.http.post('/users').send([]).expect(400)).body.error).toBe('Bad Request');
  });

  it("puts a schema's messages in Nest's exception", async () => {
    await app.http.post('/tags').send({}).expect(400, nestsBody('is no text'));
  });

  it("puts a list's messages in Nest's exception", async () => {
    await app.http.post('/lists').send([{}]).expect(400, nestsBody('name must be a string'));
  });
});

describe("the pipe's options", () => {
  it('shape the exception as they do in Nest', async () => {
    const config = configOf({ errorHttpStatusCode: 422, disableErrorMessages: true });
    await withApp('express', config, async ({ http }) => {
      const { body } = await http.post('/users').send({}).expect(422);
      expect(body).toEqual({ statusCode: 422, message: 'Unprocessable Entity' });
    });
  });

  it('serve both kinds of client with the one exceptionFactory among them', async () => {
    await withApp('express', configOf({ exceptionFactory: returning(409) }), async ({ http }) => {
      await http
        .post('/users')
        .send({ name: 1 })
        .expect(409, { values: [1] });
      await http.post('/users').set(NEW).send({ name: 1 }).expect(409);
    });
  });
});

describe('two exceptionFactory options', () => {
  it.each(Object.entries({ returning, throwing, resolving }))(
    'each serve their own clients, by %s',
    async (_how, factory) => {
      const config = configOf({ exceptionFactory: factory(409) }, factory(422));
      await withApp('express', config, async ({ http }) => {
        await http
          .post('/users')
          .send({ name: 1 })
          .expect(422, { values: [1] });
        const { body } = await http.post('/users').set(NEW).send({ name: 1 }).expect(409);
        expect(body.status).toBe('fail');
      });
    },
  );

  it("never show one client another's errors, if the new one returns one object", async () => {
    const shared = new HttpException('Invalid', 409);
    const config = configOf({ exceptionFactory: () => shared }, returning(422));
    await withApp('express', config, async ({ http }) => {
      for (const name of [1, 2, 3]) {
        await http
          .post('/users')
          .send({ name })
          .expect(422, { values: [name] });
        await http.post('/users').set(NEW).send({ name }).expect(409);
      }
    });
  });
});
