import { Body, Controller, Get, Post, Query, UsePipes, ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import { Action, ActionService, JsendValidationPipe } from 'nestjs-jsend';
import { adapters, call, codes, success, withApp } from '../support/app.js';
import { logsOf, saying } from '../support/start-up.js';

class TagDto {
  @IsString() name: string;
}
class PostDto {
  @IsString() title: string;
  @IsOptional() @ValidateNested() @Type(() => TagDto) tags?: TagDto[];
}

const STRICT = { whitelist: true, forbidNonWhitelisted: true };
const copying = () => ({ transform: (value) => ({ ...value }) });

function partsOf({ onMethod = [], onParameter = [] }) {
  @Controller()
  @ActionService('Route')
  class PostsController {
    @Post() @Action() @UsePipes(...onMethod) create(@Body(...onParameter) post: PostDto) {
      return post;
    }
    @Get() @UsePipes(...onMethod) find(@Query(...onParameter) post: PostDto) {
      return post;
    }
    @Post('other') other(@Body() post: PostDto) {
      return post;
    }
  }
  @ActionService('Service')
  class PostsService {
    @Action() @UsePipes(...onMethod, ...onParameter) create(post: PostDto) {
      return post;
    }
  }
  return { controllers: [PostsController], providers: [PostsService] };
}

const places = {
  useGlobalPipes: (...pipes) => ({ ...partsOf({}), setup: (app) => app.useGlobalPipes(...pipes) }),
  APP_PIPE: (...pipes) => {
    const parts = partsOf({});
    parts.providers.push(...pipes.map((useValue) => ({ provide: APP_PIPE, useValue })));
    return parts;
  },
  '@UsePipes': (...onMethod) => partsOf({ onMethod }),
  'a parameter': (...onParameter) => partsOf({ onParameter }),
};

class ExtendedPipe extends ValidationPipe {}
const chains = {
  ValidationPipe: () => [new ValidationPipe(STRICT)],
  'a subclass after a pipe that copies': () => [copying(), new ExtendedPipe(STRICT)],
  JsendValidationPipe: () => [new JsendValidationPipe({ ...STRICT, errorHttpStatusCode: 400 })],
};

const fitting = { title: 'a', tags: [{ name: 'b' }] };
const bodies = [fitting, { title: 'a', admin: true }, { title: 'a', tags: [{ name: 'b', id: 1 }] }];

async function answersOf({ http, batch }) {
  const requests = [
    ...bodies.map((body) => () => http.post('/').send(body)),
    () => http.get('/?title=a&admin=1'),
  ];
  const responses = [];
  for (const request of requests) responses.push(await request());
  return {
    statuses: responses.map(({ status }) => status),
    bodies: responses.map(({ body }) => body),
    ofRoute: await batch(bodies.map((body) => call('Route.create', { body }))),
    ofService: await batch(bodies.map((body) => call('Service.create', body))),
  };
}

describe.each(adapters)('a kept pipe that refuses unknown keys, on %s', (adapter) => {
  describe.each(Object.keys(places))('given by %s', (place) => {
    it.each(Object.keys(chains))('answers as it did before `validation`: %s', async (chain) => {
      const answersWith = (jsend) =>
        withApp(adapter, { jsend, ...places[place](...chains[chain]()) }, answersOf);
      const answers = await answersWith({ validation: true });
      expect(answers.statuses).toEqual([201, 400, 400, 400]);
      expect(codes(answers.ofService)).toEqual([
        'success',
        'parameter_validation_error',
        'parameter_validation_error',
      ]);
      expect(answers).toEqual(await answersWith({}));
    });
  });

  it('leaves a route without that pipe to drop them', () =>
    withApp(
      adapter,
      { jsend: { validation: true }, ...places['@UsePipes'](new ValidationPipe(STRICT)) },
      async ({ http, logs }) => {
        await http
          .post('/other')
          .send(bodies[1])
          .expect(201, success({ title: 'a' }));
        expect(logs).toEqual([]);
      },
    ));
});

describe('a second global validation pipe', () => {
  it.each([
    ['ValidationPipe', ValidationPipe],
    ['ExtendedPipe', ExtendedPipe],
    ['JsendValidationPipe', JsendValidationPipe],
  ])('gets one warning: %s', async (name, Pipe) =>
    expect(
      await logsOf({ jsend: { validation: true }, ...places.useGlobalPipes(new Pipe()) }),
    ).toEqual([saying(`${name} is a global pipe`, 'twice', 'validation: {')]),
  );

  it('gets none without the option', async () =>
    expect(await logsOf(places.useGlobalPipes(new ValidationPipe(), copying()))).toEqual([]));
});
