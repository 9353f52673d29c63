import { Body, Controller, Get, Param, Post, Query, UsePipes } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, MinLength, ValidateNested } from 'class-validator';
import { JsendValidationPipe, SkipJsend } from 'nestjs-jsend';
import * as v from 'valibot';
import { z } from 'zod';
import { adapters, nestMajor, success, useApp } from '../support/app.js';

class Tag {
  @IsString() name: string;
}
class PostDto {
  @MinLength(3) @IsString() title: string;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Tag) tags: Tag[];
}
class PageDto {
  @IsOptional() @IsInt() @Type(() => Number) page: number;
}

@Controller()
class PostsController {
  @Post('posts') create(@Body() post: PostDto) {
    return { post, isInstance: post instanceof PostDto };
  }
  @Post('page') page(@Body() page: PageDto) {
    return page;
  }
  @Post('skipped') @SkipJsend() skipped(@Body() post: PostDto) {
    return post;
  }
  @Get('posts/:id') find(@Param('id') id: number, @Query() query: PageDto) {
    return { id, query };
  }
}

const refusal = (data, code = 412) => ({
  status: 'fail',
  message: 'Validation failed',
  code,
  data,
});

describe.each(adapters)('validation on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { validation: true }, controllers: [PostsController] });
  const post = (body, path = '/posts') => app.http.post(path).send(body);

  it('transforms and whitelists', async () => {
    await post({ title: 'abc', admin: true }).expect(
      201,
      success({ post: { title: 'abc' }, isInstance: true }),
    );
    await app.http.get('/posts/7?page=2').expect(200, success({ id: 7, query: { page: 2 } }));
  });

  it('maps fields by path, without their values', () =>
    post({ title: 12345, tags: [{ name: 'a' }, { name: 67890 }] }).expect(
      412,
      refusal({
        title: ['title must be a string', 'title must be longer than or equal to 3 characters'],
        'tags.1.name': ['name must be a string'],
      }),
    ));

  it('puts errors of the whole value under _root', () =>
    post([], '/page').expect(412, refusal({ _root: ['must be an object'] })));

  it('lists 100 fields, and marks a cut', async () => {
    const withTags = async (length) =>
      (await post({ title: 'abc', tags: Array(length).fill({}) }).expect(412)).body.data;
    expect(Object.keys(await withTags(100))).toHaveLength(100);
    const { _root, ...fields } = await withTags(101);
    expect(Object.keys(fields)).toHaveLength(100);
    expect(_root).toEqual(['has more invalid fields than the 100 listed']);
  });

  it('refuses a body that would overflow the stack', () =>
    app.http
      .post('/posts')
      .type('json')
      .send(`{"tags":${'['.repeat(20_000)}${']'.repeat(20_000)}}`)
      .expect(412, refusal({ _root: ['must not nest deeper than 256 levels'] })));

  it('is still a refusal on a route that opts out', async () => {
    expect((await post({}, '/skipped').expect(412)).body).toMatchObject({
      statusCode: 412,
      data: { title: expect.any(Array) },
    });
  });

  describe('with options', () => {
    @Controller()
    class LocalController {
      @Post('first')
      @UsePipes(new JsendValidationPipe({ messages: 'first', forbidNonWhitelisted: true }))
      first(@Body() post: PostDto) {
        return post;
      }
      @Post('class') @UsePipes(JsendValidationPipe) byClass(@Body() tag: Tag) {
        return tag;
      }
      @Post('quiet')
      @UsePipes(new JsendValidationPipe({ disableErrorMessages: true, errorHttpStatusCode: 400 }))
      quiet(@Body() tag: Tag) {
        return tag;
      }
    }
    const local = useApp(adapter, { jsend: { failStatus: 422 }, controllers: [LocalController] });

    it("follows them and the module's failStatus", async () => {
      await local.http
        .post('/first')
        .send({ x: 1 })
        .expect(
          422,
          refusal({ x: 'property x should not exist', title: 'title must be a string' }, 422),
        );
      await local.http
        .post('/class')
        .send({})
        .expect(422, refusal({ name: ['name must be a string'] }, 422));
      await local.http
        .post('/quiet')
        .send({})
        .expect(400, refusal({ _root: ['is invalid'] }, 400));
    });
  });

  if (nestMajor < 12) return;
  describe.each([
    [
      'zod',
      z.object({ tags: z.array(z.object({ n: z.number() })) }),
      'Invalid input: expected number, received string',
    ],
    [
      'valibot',
      v.object({ tags: v.array(v.object({ n: v.number() })) }),
      'Invalid type: Expected number',
    ],
  ])('with a %s schema', (_name, schema, message) => {
    @Controller()
    class SchemaController {
      @Post() create(@Body({ schema }) body) {
        return body;
      }
    }
    const routes = useApp(adapter, {
      jsend: { validation: true },
      controllers: [SchemaController],
    });

    it('gives the same map, and the output', async () => {
      await routes.http
        .post('/')
        .send({ tags: [{ n: 'hunter2' }] })
        .expect(412, refusal({ 'tags.0.n': [message] }));
      await routes.http
        .post('/')
        .send({ tags: [], admin: true })
        .expect(201, success({ tags: [] }));
    });
  });
});
