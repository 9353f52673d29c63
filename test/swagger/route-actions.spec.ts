import {
  Body,
  Controller,
  Get,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  VersioningType,
} from '@nestjs/common';
import {
  ApiBearerAuth,
  ApiExcludeEndpoint,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiPropertyOptional,
} from '@nestjs/swagger';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { adapters, call, codes } from '../support/app.js';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';
import {
  actionSchema,
  jsonSchemaOf,
  ref,
  schemaErrors,
  validateDocument,
} from '../support/openapi.js';

class User {
  @ApiProperty() name: string;
}
class Paging {
  @ApiPropertyOptional({ default: 10 }) size: number;
}

@Controller({ path: 'users', version: ['1', '2'] })
@ActionService('Users')
class UsersController {
  @Patch(':id')
  @Action('update')
  @ApiOperation({ summary: 'Rename a user' })
  @ApiOkResponse({ type: User })
  @ApiFail(NotFoundException)
  @ApiBearerAuth()
  rename(@Param('id', ParseIntPipe) _id: number, @Body() user: User) {
    return user;
  }
  @Get() @Action() @ApiOkResponse({ type: [User] }) all(@Query() { size = 1 }: Paging) {
    return [{ name: 'Ada' }].slice(0, size);
  }
  @Post('logout') @Action() logout() {}
  @Post(':id/tags') @Action() tag(
    @Param() params: object,
    @Query() query: object,
    @Body('tag') tag: string,
  ) {
    return [params.id, query.notify, tag];
  }
  @Post('purge') @Action() @ApiExcludeEndpoint() purge() {}
  @Get('count') count() {}
}

describe.each(adapters)('routes as actions in OpenAPI, on %s', (adapter) => {
  const app = useDocumentedApp(adapter, {
    controllers: [UsersController],
    setup: (nest) => nest.enableVersioning({ type: VersioningType.URI }),
    build: (builder) => builder.addBearerAuth(),
  });
  const of = (name) => actionSchema(app.document, name);
  const batch = () => app.document.paths['/batch'].post;

  it('are valid, and are the actions that the document has a route for', async () => {
    await validateDocument(app.document);
    expect(app.document.components.schemas.JsendActions.properties.Users.required).toEqual([
      'update',
      'all',
      'logout',
      'tag',
    ]);
  });

  it('bring what their operation says', () => {
    expect(of('Users.update')).toEqual({
      description: 'Rename a user',
      'x-security': [{ bearer: [] }],
      type: 'object',
      required: ['data', 'fails', 'args'],
      properties: {
        args: {
          type: 'object',
          required: ['params', 'body'],
          properties: {
            params: { type: 'object', required: ['id'], properties: { id: { type: 'number' } } },
            body: ref('User'),
          },
        },
        data: ref('User'),
        fails: { type: 'object', required: ['404'], properties: { 404: {} } },
      },
    });
    expect(batch().security).toEqual([{ bearer: [] }, {}]);
  });

  it('have optional args for an optional query, and none for a bare route', () => {
    expect(of('Users.all').required).not.toContain('args');
    expect(of('Users.all').properties.args.properties.query.properties.size).toEqual({
      type: 'number',
      description: 'Default: 10',
    });
    expect(of('Users.logout').properties.args).toBeUndefined();
  });

  it('take what the route reads, though Swagger does not describe it', async () => {
    const args = { params: { id: 7 }, query: { notify: 'yes' }, body: { tag: 'new' } };
    expect(Object.keys(of('Users.tag').properties.args.properties)).toEqual(Object.keys(args));
    const calls = [call('Users.tag', args), call('Users.tag', { body: args.body })];
    const items = await app.batch(calls);
    expect(items[0].data).toEqual(['7', 'yes', 'new']);
    expect(codes(items)).toEqual(['success', 'parameter_validation_error']);
    expect(
      calls.map(
        (one) => schemaErrors(app.document, jsonSchemaOf(batch().requestBody), [one]).length === 0,
      ),
    ).toEqual([true, false]);
  });

  it('give the example a GET', async () => {
    const { example } = batch().requestBody.content['application/json'];
    expect(example).toEqual([call('Users.all')]);
    expect(codes(await app.batch(example))).toEqual(['success']);
  });
});

it('leaves out the actions of a module that the document does not include', async () => {
  @ActionService('Open')
  class OpenService {
    @Action() ping() {}
  }
  @Module({ controllers: [UsersController] })
  class UsersModule {}
  const { components } = await documentOf({
    imports: [UsersModule],
    providers: [OpenService],
    scan: { include: [JsendModule] },
  });
  expect(components.schemas.JsendActions.required).toEqual(['Open']);
});

describe('a route with two paths, behind a prefix with a parameter', () => {
  @Controller()
  @ActionService('Profiles')
  class ProfilesController {
    @Get(['profile', 'profiles/:id']) @Action() find(
      @Param() { tenant, id = 'own' }: Record<string, string>,
    ) {
      return [tenant, id];
    }
  }
  const app = useDocumentedApp('express', {
    controllers: [ProfilesController],
    setup: (nest) => nest.setGlobalPrefix(':tenant'),
  });

  it("takes the parameters of either path, and not the prefix's", async () => {
    const calls = [call('Profiles.find'), call('Profiles.find', { params: { id: 7 } })];
    const { body } = await app.http.post('/acme/batch').send(calls);
    expect(body.data.map(({ data }) => data)).toEqual([
      ['acme', 'own'],
      ['acme', '7'],
    ]);
    const { required, properties } = actionSchema(app.document, 'Profiles.find');
    expect(required).not.toContain('args');
    expect(Object.keys(properties.args.properties.params.properties)).toEqual(['id']);
  });
});
