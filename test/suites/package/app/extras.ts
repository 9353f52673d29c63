// What the app does with the optional peers.
import * as assert from 'node:assert/strict';
import type { INestApplication } from '@nestjs/common';
import { ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { Action, ActionService } from 'nestjs-jsend';
import type { JsendClient } from 'nestjs-jsend/client';
import { withJsend } from 'nestjs-jsend/swagger';

class NameDto {
  @ApiProperty() @IsString() name!: string;
}

@ActionService('People')
class PeopleService {
  @Action() greet({ name }: NameDto) {
    return `Hello, ${name}`;
  }
}

export const extraProviders = [PeopleService];

export async function checkExtras(app: INestApplication, client: JsendClient) {
  const items = await client.batch(
    [{ name: 'Ada' }, {}].map((args) => ({ service: 'People', action: 'greet', args })),
  );
  assert.deepEqual(
    items.map(({ data }) => data),
    ['Hello, Ada', { name: ['name must be a string'] }],
  );

  const { paths, components } = withJsend(
    SwaggerModule.createDocument(app, new DocumentBuilder().build()),
    app,
  );
  assert.match(JSON.stringify(paths['/double/{n}']), /JsendSuccess/);
  assert.ok(components?.schemas?.PeopleGreetCall && components.schemas.NameDto);
}
