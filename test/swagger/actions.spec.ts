import { ForbiddenException, NotFoundException } from '@nestjs/common';
import {
  ApiBody,
  ApiConflictResponse,
  ApiExcludeController,
  ApiExcludeEndpoint,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiPropertyOptional,
} from '@nestjs/swagger';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { Action, ActionService, Fail, Jsend } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import * as v from 'valibot';
import { z } from 'zod';
import { adapters, call, codes } from '../support/app.js';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';
import {
  actionSchema,
  jsonSchemaOf,
  ref,
  resolve,
  schemaErrors,
  validateDocument,
} from '../support/openapi.js';

class Cat {
  @ApiProperty() @IsString() name: string;
}
class Page {
  @ApiPropertyOptional({ default: 10 }) @IsOptional() @IsInt() size: number = 10;
}
class Undescribed {
  @IsOptional() @IsString() text: string;
}
class Secret {
  @ApiProperty() @IsString() launchCode: string;
}
class SchemaClass {
  static schema = z.object({ name: z.string() });
}
@Fail({ code: 'TAKEN', statusCode: 409 })
class Taken extends Error {
  @ApiProperty({ type: Cat }) data: Cat;
}

const typeDefs = { Name: { type: 'String' }, Other: { type: 'Alias', alias: 'Name' } };
const nullable = {
  text: { type: 'String', nullable: true },
  date: { type: 'Date', nullable: true },
  alias: { type: 'Alias', alias: 'Other', nullable: true },
  list: { type: 'Array', element: { type: 'Alias', alias: 'Name' }, nullable: true },
  union: {
    type: 'Union',
    variants: { a: { type: 'Number' }, b: { type: 'Date' } },
    nullable: true,
  },
};
const report = z.object({
  from: z.coerce.date(),
  limit: z.number().default(10),
  tags: z.string().transform((text) => text.split(',')),
  custom: z.custom(() => true).optional(),
});

@ActionService('Cats')
@ApiFail(ForbiddenException)
class CatsService {
  @Action('get')
  @ApiOperation({ summary: 'One cat', description: 'By name.', deprecated: true })
  @ApiOkResponse({ type: Cat })
  @ApiFail(Taken, NotFoundException, Jsend.error('Down', { code: 'DOWN' }))
  findOne(cat: Cat) {
    return cat;
  }
  @Action() @ApiOkResponse({ type: [Cat] }) @ApiConflictResponse({ type: Cat }) page(page: Page) {
    return [{ name: `${page.size}` }];
  }
  @Action() @ApiExcludeEndpoint() launch(secret: Secret) {
    return secret;
  }
}

@ActionService('Args')
class ArgsService {
  @Action() none() {}
  @Action({ args: { id: { type: 'Number' } } }) defined() {}
  @Action({ args: nullable }) nullable() {}
  @Action({ schema: report }) report() {}
  @Action({ schema: z.object({ limit: z.number().default(10) }) }) defaults() {}
  @Action({ schema: z.object({ id: z.number() }).optional() }) optional() {}
  @Action({ schema: z.string() }) text() {}
  @Action({ schema: z.object({ id: z.number() }).refine(async () => true) }) later() {}
  @Action({ schema: v.object({ id: v.number() }) }) valibot() {}
  @Action({ schema: v.object({ name: v.string() }) }) @ApiBody({ type: Cat }) declared() {}
  @Action() schemaClass(args: SchemaClass) {
    return args;
  }
  @Action() undescribed(args: Undescribed) {
    return args;
  }
  @Action({ unchecked: true }) unchecked(args) {
    return args;
  }
}

@ActionService('Internal')
@ApiExcludeController()
class InternalService {
  @Action() reindex() {}
}

describe.each([...adapters.map((adapter) => ['3.0.0', adapter]), ['3.1.0', 'express']])(
  'actions in OpenAPI %s on %s',
  (version, adapter) => {
    const app = useDocumentedApp(adapter, {
      jsend: { batch: { typeDefs } },
      providers: [CatsService, ArgsService, InternalService],
      openapi: version,
    });
    const of = (name) => actionSchema(app.document, name);
    const argsOf = (name) => resolve(app.document, of(name).properties.args);
    const batch = () => app.document.paths['/batch'].post;
    const fits = (one) =>
      schemaErrors(
        app.document,
        jsonSchemaOf(batch().requestBody),
        JSON.parse(JSON.stringify([one])),
      ).length === 0;

    it("names a schema's component after its action", () =>
      expect(of('Args.report').properties.args).toEqual(ref('ArgsReportArgs')));

    it('are valid', () => validateDocument(app.document));

    it('are listed by service, under the names that calls use', () => {
      const { required, properties } = app.document.components.schemas.JsendActions;
      expect(required).toEqual(['Cats', 'Args']);
      expect(properties.Cats.required).toEqual(['get', 'page']);
      expect(of('Cats.get')).toEqual({
        description: 'One cat\n\nBy name.',
        deprecated: true,
        type: 'object',
        required: ['data', 'fails', 'args'],
        properties: {
          args: ref('Cat'),
          data: ref('Cat'),
          fails: {
            type: 'object',
            required: ['403', '404', 'TAKEN'],
            properties: { 403: {}, 404: {}, TAKEN: ref('Cat') },
          },
        },
      });
      expect(of('Cats.page').properties).toMatchObject({
        data: { type: 'array', items: ref('Cat') },
        fails: { properties: { 409: ref('Cat') } },
      });
      expect(of('Args.none')).toEqual({
        type: 'object',
        required: ['data', 'fails'],
        properties: { data: {}, fails: { type: 'object', properties: {} } },
      });
    });

    it('leave no trace when they are excluded, and can still be called', async () => {
      expect(JSON.stringify(app.document)).not.toMatch(/launch|Secret|reindex|"Internal"/);
      expect(codes(await app.batch([call('Internal.reindex')]))).toEqual(['success']);
    });

    it('require args exactly where a call without them is refused', async () => {
      const names = Object.entries(app.document.components.schemas.JsendActions.properties).flatMap(
        ([service, { required }]) => required.map((action) => `${service}.${action}`),
      );
      const items = await app.batch(names.map((name) => call(name)));
      const refused = names.filter((_name, index) => items[index].status === 'fail');
      expect(refused).toHaveLength(8);
      expect(names.filter((name) => of(name).required.includes('args'))).toEqual(refused);
      expect(names.filter((name) => !fits(call(name)))).toEqual(refused);
    });

    it.each([
      ['Args.nullable', { text: null, date: null, alias: null, list: null, union: null }, true],
      ['Args.nullable', { text: '', date: 0, alias: '', list: [''], union: { b: 0 } }, true],
      ['Args.nullable', { list: [null] }, false],
      ['Args.nullable', { alias: 1 }, false],
      ['Args.report', { from: '2024-01-01T00:00:00Z', tags: 'a,b' }, true],
      ['Args.report', { from: 'soon', tags: 'a,b' }, false],
      ['Args.report', { from: '2024-01-01T00:00:00Z', tags: ['a'] }, false],
      ['Args.schemaClass', { name: 'Tom' }, true],
      ['Args.schemaClass', { name: 7 }, false],
      ['Args.declared', { name: 7 }, false],
      ['Args.undescribed', { text: '' }, true],
    ])('agree with the server on %s with %j', async (name, args, isAccepted) => {
      const [{ status }] = await app.batch([call(name, args)]);
      expect([fits(call(name, args)), status === 'success']).toEqual([isAccepted, isAccepted]);
    });

    it('give defaults as text, which no generator takes for a required argument', () => {
      const described = { type: 'number', description: 'Default: 10' };
      expect(argsOf('Args.report').properties.limit).toEqual(described);
      expect(argsOf('Cats.page').properties.size).toEqual(described);
    });

    it('let a class that Swagger knows nothing about have any keys', () =>
      expect(argsOf('Args.undescribed')).toEqual({ type: 'object', additionalProperties: true }));

    it('have a streamed form, whose lines need their index', () => {
      const { content } = batch().responses[200];
      expect(Object.keys(content)).toEqual(['application/json', 'application/jsonl']);
      const isLine = (line) =>
        schemaErrors(app.document, content['application/jsonl'].schema, line).length === 0;
      const item = { status: 'error', message: 'Too large', code: 'response_too_large_error' };
      expect([{ ...item, index: 0 }, item].map(isLine)).toEqual([true, false]);
    });
  },
);

it("reads what the CLI plugin leaves on a service's class", async () => {
  @ActionService('S')
  class Service {
    @Action() find() {}
    @Action() vague() {}
    static _OPENAPI_METADATA_FACTORY() {
      return { find: { type: Cat }, vague: { type: Object } };
    }
  }
  const document = await documentOf({ providers: [Service] });
  expect(['S.find', 'S.vague'].map((name) => actionSchema(document, name).properties.data)).toEqual(
    [ref('Cat'), {}],
  );
});
