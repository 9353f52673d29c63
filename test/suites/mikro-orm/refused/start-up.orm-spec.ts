import { EntitySchema } from '@mikro-orm/core';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import { Controller, Get } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { boot, success, withApp } from '../../../support/app.js';

const Note = new EntitySchema({
  name: 'Note',
  properties: { id: { type: 'number', primary: true } },
});

const orm = () =>
  MikroOrmModule.forRoot({
    driver: PostgreSqlDriver,
    clientUrl: process.env.DATABASE_URL,
    entities: [Note],
    // An app that fails to start is not closed.
    connect: false,
  });

@ActionService('Notes')
class NotesService {
  @Action() list() {
    return [];
  }
}

@Controller('notes')
class NotesController {
  @Get() list() {
    return [];
  }
}

it('an app without actions starts', () =>
  withApp('express', { imports: [orm()], controllers: [NotesController] }, ({ http }) =>
    http.get('/notes').expect(200, success([])),
  ));

it('an app with actions is told which versions work', () =>
  expect(boot({ imports: [orm()], providers: [NotesService] })).rejects.toThrow(
    'Actions work with MikroORM 6 and 7',
  ));
