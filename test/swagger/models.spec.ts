import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Post,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiExtraModels, ApiOkResponse, ApiProperty, getSchemaPath } from '@nestjs/swagger';
import { Exclude, Expose } from 'class-transformer';
import { IsString } from 'class-validator';
import { Action, ActionService } from 'nestjs-jsend';
import { call, success } from '../support/app.js';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';
import {
  actionSchema,
  jsonSchemaOf,
  ref,
  resolve,
  schemaErrors,
  validateDocument,
} from '../support/openapi.js';

class User {
  @ApiProperty({ type: String }) name = 'Ada';
  @ApiProperty({ type: String }) @Exclude({ toPlainOnly: true }) password = 'secret';
  @ApiProperty({ type: String }) @Expose({ groups: ['admin'] }) email = 'ada@example.com';
  @ApiProperty({ type: String }) @Expose({ name: 'last_name' }) lastName = 'Lovelace';
  @ApiProperty({ type: String, name: 'nick_name' }) @Expose({ name: 'nick_name' }) nick = 'A';
  @ApiProperty({ type: String }) @Expose({ since: 2 }) added = '';
  @ApiProperty({ type: String }) _internal = '';
  @ApiProperty({ type: () => [User] }) friends = [];
}
@Exclude()
class Badge {
  @ApiProperty({ type: String }) @Expose() label = '';
  @ApiProperty({ type: String }) serial = '';
}
class Team {
  @ApiProperty({ type: User }) owner = new User();
  @ApiProperty({ type: [Badge] }) badges = [new Badge()];
}
class Plain {
  @ApiProperty() name: string;
}
class Rename {
  @ApiProperty() @IsString() @Expose({ name: 'first_name' }) firstName: string;
  @ApiProperty() @Exclude() role: string;
}

/** The keys at every level of a value, and those that a schema requires for it. */
const keysOf = (value) =>
  Array.isArray(value)
    ? value.map(keysOf)
    : Object.fromEntries(
        Object.entries(typeof value === 'object' ? value : {}).map(([key, part]) => [
          key,
          keysOf(part),
        ]),
      );
function keysBy(document, given, value) {
  const { items, required = [], properties = {} } = resolve(document, given);
  if (items) return value.map((element) => keysBy(document, items, element));
  expect(Object.keys(properties)).toEqual(required);
  return Object.fromEntries(
    required.map((key) => [key, keysBy(document, properties[key], value[key])]),
  );
}

describe.each([
  ['no serializer', undefined, undefined],
  ['no options', {}, undefined],
  ['groups', {}, { groups: ['admin'] }],
  ['a version and prefixes', { excludePrefixes: ['_'] }, { version: 1 }],
  ['excludeAll', { strategy: 'exposeAll' }, { strategy: 'excludeAll' }],
  ['excludeExtraneousValues', { excludeExtraneousValues: true }, undefined],
])('a result under %s', (_name, defaults, options) => {
  // Only a serializer renames `nick`. An app without one would be wrong to declare the new name.
  const [type, result] = !defaults
    ? [Badge, new Badge()]
    : options?.strategy || defaults.excludeExtraneousValues
      ? [User, new User()]
      : [Team, new Team()];
  const serialize = options ? SerializeOptions(options) : () => undefined;
  @Controller()
  class TeamController {
    @Get('team') @serialize @ApiOkResponse({ type }) find() {
      return result;
    }
  }
  @ActionService('Teams')
  @serialize
  class TeamService {
    @Action() @ApiOkResponse({ type }) find() {
      return result;
    }
  }
  const app = useDocumentedApp('express', {
    controllers: [TeamController],
    providers: [TeamService],
    setup: (nest) =>
      defaults &&
      nest.useGlobalInterceptors(new ClassSerializerInterceptor(nest.get(Reflector), defaults)),
  });

  it('has the keys that the route sends, in an envelope of the same name', async () => {
    const envelope = jsonSchemaOf(app.document.paths['/team'].get.responses[200]);
    const { data } = (await app.http.get('/team')).body;
    expect(envelope).toEqual(ref(`${type.name}Success`));
    expect(keysBy(app.document, resolve(app.document, envelope).properties.data, data)).toEqual(
      keysOf(data),
    );
  });

  it('has the keys that the action sends', async () => {
    const [{ data }] = await app.batch([call('Teams.find')]);
    expect(
      keysBy(app.document, actionSchema(app.document, 'Teams.find').properties.data, data),
    ).toEqual(keysOf(data));
  });
});

it('copies only the models that a serializer changes, and keeps the originals', async () => {
  const either = {
    oneOf: [Badge, Plain].map((type) => ({ $ref: getSchemaPath(type) })),
    discriminator: { propertyName: 'kind' },
  };
  @Controller()
  @UseInterceptors(ClassSerializerInterceptor)
  class UsersController {
    @Post('users') @ApiOkResponse({ type: User }) create(@Body() user: User) {
      return user;
    }
    @Get('either') @ApiExtraModels(Badge, Plain) @ApiOkResponse({ schema: either }) either() {}
  }
  const document = await documentOf({ controllers: [UsersController] });
  const { schemas } = document.components;
  await validateDocument(document);
  expect(Object.keys(schemas).filter((name) => /Output/.test(name))).toEqual([
    'UserOutput',
    'BadgeOutput',
  ]);
  expect(schemas.User.required).toContain('password');
  expect(schemas.UserOutput.properties.friends.items).toEqual(ref('UserOutput'));
  expect(schemas.UsersControllerEitherSuccess.properties.data.discriminator.mapping).toEqual({
    Badge: ref('BadgeOutput').$ref,
    Plain: ref('Plain').$ref,
  });
});

describe("an action's DTO", () => {
  @ActionService('Users')
  class UsersService {
    @Action() rename({ firstName }: Rename) {
      return firstName;
    }
  }
  const app = useDocumentedApp('express', { providers: [UsersService] });

  it('has the keys that class-transformer reads', async () => {
    const { args } = actionSchema(app.document, 'Users.rename').properties;
    expect(resolve(app.document, args).required).toEqual(['first_name']);
    expect(schemaErrors(app.document, args, { first_name: 'Ada' })).toEqual([]);
    expect(await app.batch([call('Users.rename', { first_name: 'Ada' })])).toEqual([
      success('Ada'),
    ]);
  });
});
