import { UseInterceptors, UsePipes } from '@nestjs/common';
import { APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { Jsend } from 'nestjs-jsend';
import {
  createZodDto,
  ZodSerializerDto,
  ZodSerializerInterceptor,
  ZodValidationPipe,
} from 'nestjs-zod';
import { z } from 'zod';
import { useApp } from '../../support/app.js';
import { endpoints } from './support/endpoints.js';
import { everyWay, succeeded } from './support/ways.js';

class UserDto extends createZodDto(z.object({ name: z.string() })) {}
class PartialUserDto extends createZodDto(z.object({ name: z.string().optional() })) {}
class PriceDto extends createZodDto(z.object({ price: z.number().transform((n) => n * 100) })) {}

const row = { name: 'Ada', password: 'secret' };
const zodPipe = { provide: APP_PIPE, useClass: ZodValidationPipe };
const zodSerializer = { provide: APP_INTERCEPTOR, useClass: ZodSerializerInterceptor };

describe.each(everyWay)('nestjs-zod on $way, on $adapter', ({ adapter, way, ask }) => {
  describe('a pipe that was given the DTO', () => {
    const decorators = [UsePipes(new ZodValidationPipe(PriceDto))];
    const app = useApp(adapter, {
      jsend: { validation: true },
      ...endpoints({ price: { dto: PriceDto, decorators, run: ({ price }) => price } }),
    });

    it('does not transform it again', async () => {
      expect(await ask(app, 'price', { price: 5 })).toEqual(succeeded(500));
    });
  });

  describe.each([
    { setUp: '`validation`', jsend: { validation: true }, pipes: [] },
    { setUp: 'its global pipe', jsend: {}, pipes: [zodPipe] },
    { setUp: '`validation` and its global pipe', jsend: { validation: true }, pipes: [zodPipe] },
    {
      setUp: '`validation` and its pipe on the method',
      jsend: { validation: true },
      pipes: [],
      decorators: [UsePipes(ZodValidationPipe)],
    },
  ])('a DTO under $setUp', ({ jsend, pipes, decorators = [] }) => {
    const { controllers, providers } = endpoints({
      user: { dto: UserDto, decorators, run: (user) => user },
      price: { dto: PriceDto, decorators, run: ({ price }) => price },
    });
    const app = useApp(adapter, { jsend, controllers, providers: [...providers, ...pipes] });

    it('gives the handler what the schema lets through', async () => {
      expect(await ask(app, 'user', row)).toEqual(succeeded({ name: 'Ada' }));
    });

    it('is transformed once', async () => {
      expect(await ask(app, 'price', { price: 5 })).toEqual(succeeded(500));
    });

    if (jsend.validation || way === 'an action')
      it('is refused with a field map', async () => {
        const answer = await ask(app, 'user', { name: 7 });
        expect(answer).toMatchObject({ status: 'fail', statusCode: 412 });
        expect(answer.data).toEqual({ name: [expect.stringContaining('expected string')] });
      });
    else
      it("is refused with the pipe's own issues", async () => {
        expect(await ask(app, 'user', { name: 7 })).toMatchObject({
          status: 'fail',
          statusCode: 400,
          data: { errors: [{ path: ['name'], code: 'invalid_type' }] },
        });
      });
  });

  describe.each([
    { bound: 'globally', globals: [zodSerializer], locals: [] },
    { bound: 'to the method', globals: [], locals: [UseInterceptors(ZodSerializerInterceptor)] },
  ])('its serializer, bound $bound', ({ globals, locals }) => {
    const shaped = (dto, run) => ({ decorators: [ZodSerializerDto(dto), ...locals], run });
    const missing = () => Jsend.fail({ id: 'No such user.' }, { statusCode: 404 });
    const { controllers, providers } = endpoints({
      plain: shaped(UserDto, () => row),
      broken: shaped(UserDto, () => ({ ...row, name: 7 })),
      reply: shaped(UserDto, () => Jsend.success(row, { message: 'Found' })),
      missing: shaped(UserDto, missing),
      missingPartial: shaped(PartialUserDto, missing),
    });

    describe.each([
      { listed: 'listed', serializers: [ZodSerializerInterceptor] },
      { listed: 'not listed', serializers: [] },
    ])('and $listed in `serializers`', ({ serializers }) => {
      const app = useApp(adapter, {
        jsend: { serializers },
        controllers,
        providers: [...providers, ...globals],
      });

      it('shapes a result', async () => {
        expect(await ask(app, 'plain')).toEqual(succeeded({ name: 'Ada' }));
      });

      it('makes an error of a result that does not fit, and sends none of it', async () => {
        const answer = await ask(app, 'broken');
        expect(answer).toMatchObject({ status: 'error', statusCode: 500 });
        expect(JSON.stringify(answer)).not.toContain('secret');
      });

      it.each(['missing', 'missingPartial'])('keeps the returned fail of %s', async (name) => {
        expect(await ask(app, name)).toMatchObject({ status: 'fail', statusCode: 404 });
      });

      it("shapes a returned success's data", async () => {
        expect(await ask(app, 'reply')).toEqual(succeeded({ name: 'Ada' }, { message: 'Found' }));
      });
    });
  });
});
