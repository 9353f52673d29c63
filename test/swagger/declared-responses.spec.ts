import { BadRequestException, Controller, Get, NotFoundException, Search } from '@nestjs/common';
import {
  ApiBadRequestResponse,
  ApiDefaultResponse,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiProperty,
} from '@nestjs/swagger';
import { Action, ActionService, Fail, Jsend } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import * as v from 'valibot';
import { adapters, onNest12, useApp, withApp } from '../support/app.js';
import { actionSchema, ref, resolve, schemaErrors } from '../support/openapi.js';
import { describeApp, envelopesOf, expectListed } from './inferred/metadata.fixtures.js';

class ErrorDto {
  @ApiProperty() statusCode: number;
  @ApiProperty() message: string;
  @ApiProperty() error: string;
}
class OldErrorDto extends ErrorDto {
  @ApiProperty() path: string;
}
class Quota {
  @ApiProperty() limit: number;
}
@Fail({ code: 'OVER_QUOTA', statusCode: 402 })
class OverQuota extends Error {
  @ApiProperty() data: Quota;
  constructor(data) {
    super('Over quota.');
    this.data = data;
  }
}
class Hidden extends OverQuota {}

@Controller()
@ActionService('Posts')
class Posts {
  @Get('missing') @Action() @ApiNotFoundResponse({ type: ErrorDto }) missing() {
    throw new NotFoundException();
  }
  @Get('list') @ApiBadRequestResponse({ type: ErrorDto }) list() {
    throw new BadRequestException(['a']);
  }
  @Get('old') @ApiNotFoundResponse({ type: OldErrorDto }) old() {
    throw new NotFoundException();
  }
  @Get('beside')
  @ApiOkResponse({ type: Quota })
  @ApiDefaultResponse({ type: OldErrorDto })
  beside() {}
  @Get('alone') @Action() @ApiDefaultResponse({ type: ErrorDto }) alone() {}
  @Get('mapped') @ApiFail(OverQuota) mapped() {
    throw new OverQuota({ limit: 1 });
  }
  @Get('instance') @ApiFail(new OverQuota({ limit: 1 })) instance() {}
  @Get('hidden') @ApiFail(Hidden) hidden() {}
}
const mapException = (error) => {
  if (!(error instanceof OverQuota)) return undefined;
  const data = error instanceof Hidden ? null : error.data;
  return Jsend.fail(data, { message: 'Zu viel.', code: 'OVER_QUOTA', statusCode: 402 });
};

describe.each(adapters)('declared responses on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { mapException }, controllers: [Posts] });
  let document;
  beforeAll(() => {
    document = describeApp(app, {});
  });
  const envelopes = (path, status) => envelopesOf(document, document.paths[path].get, status);

  it.each(['/missing', '/list', '/old', '/mapped', '/alone'])(
    'fit the response of %s',
    async (path) => expectListed(document, document.paths[path].get, await app.http.get(path)),
  );

  it("give an action's fail the message of Nest's body", () => {
    const { fails } = actionSchema(document, 'Posts.missing').properties;
    expect(schemaErrors(document, fails.properties[404], 'Not Found')).toEqual([]);
  });

  it.each(['/beside', '/alone'])('have only failures under the default of %s', (path) => {
    const kinds = envelopes(path, 'default').map(({ properties }) => properties.status.enum[0]);
    expect(new Set(kinds)).toEqual(new Set(['fail', 'error']));
    expect(actionSchema(document, 'Posts.alone').properties.data).toEqual({});
  });

  it('keep the type of the data that mapException passes on, and of no other', () => {
    const dataOf = (path) => envelopes(path, 402)[0].properties.data;
    expect(['/mapped', '/instance', '/hidden'].map(dataOf)).toEqual([
      ref('Quota'),
      ref('Quota'),
      {},
    ]);
  });
});

onNest12('wraps a method that OpenAPI 3.2 lists among the additional operations', () => {
  @Controller()
  class Searching {
    @Search() @ApiOkResponse({ type: Quota }) search() {
      return { limit: 1 };
    }
  }
  return withApp('express', { controllers: [Searching] }, async (app) => {
    const document = describeApp(app, {}, '3.2.0');
    const operation = document.paths['/'].additionalOperations.SEARCH;
    expectListed(document, operation, await app.http.search('/'));
  });
});

onNest12("describes a service action's schemas with Swagger's converter", () => {
  const schema = v.object({ title: v.string() });
  @ActionService('Notes')
  class Notes {
    @Action({ schema }) @ApiOkResponse({ standardSchema: schema }) add(note) {
      return note;
    }
  }
  const standardSchemaConverter = ({ entries }, { schemaType }) => ({
    schema: { type: 'object', description: schemaType, properties: { title: ref('Title') } },
    components: { Title: { type: entries.title.type } },
  });
  return withApp('express', { providers: [Notes] }, (app) => {
    const document = describeApp(app, { standardSchemaConverter });
    const { args, data } = actionSchema(document, 'Notes.add').properties;
    expect([args, data].map((it) => resolve(document, it).description)).toEqual([
      'input',
      'output',
    ]);
    for (const it of [args, data]) {
      expect(schemaErrors(document, it, { title: 'a' })).toEqual([]);
      expect(schemaErrors(document, it, { title: 1 })).not.toEqual([]);
    }
  });
});
