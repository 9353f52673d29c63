// The decorators here are those that Swagger's CLI plugin writes. test/suites/openapi runs the plugin itself.
import { Controller, Get } from '@nestjs/common';
import {
  ApiOkResponse,
  ApiProperty,
  ApiResponse,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { Action, ActionService, Jsend, Respond, SkipJsend } from 'nestjs-jsend';
import { withJsend } from 'nestjs-jsend/swagger';
import { withApp } from '../support/app.js';
import { metadataOf, returns, TEXT } from './inferred/metadata.fixtures.js';

class Cat {
  @ApiProperty() name: string;
}
const FOUND = Jsend.success(undefined, { message: 'Found.' });
const MISSING = Jsend.fail(null);
const Untyped = ApiResponse({ status: 200 });

const warningsOf = (config, options?) =>
  withApp('express', config, ({ app, logs }) => {
    withJsend(
      withJsend(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app, options),
      app,
    );
    return logs.filter(({ level }) => level === 'warn').map(({ text }) => text);
  });

it('warns once, naming each handler whose reply hides its type', async () => {
  @Controller()
  class Cats {
    @Get('a') @Untyped success() {
      return Jsend.success(new Cat());
    }
    @Get('b') @Untyped entry() {
      return Promise.resolve(new Cat()).then((cat) => FOUND.withData(cat));
    }
    @Get('c') @ApiResponse({ status: 200, type: Object }) union(id) {
      return id ? new Cat() : Jsend.fail({ id });
    }
    @Get('d') swc() {
      return Jsend.success(new Cat());
    }
    static _OPENAPI_METADATA_FACTORY() {
      return { swc: { type: Object } };
    }
  }
  @ActionService('Shelter')
  class Shelter {
    @Action() @Untyped adopt() {
      return Jsend.success(new Cat());
    }
  }
  expect(await warningsOf({ controllers: [Cats], providers: [Shelter] })).toEqual([
    expect.stringMatching(
      /of Cats.success, Cats.entry, Cats.union, Cats.swc, Shelter.adopt\. .*nestjs-jsend infer.*@Respond/,
    ),
  ]);
});

it('is silent for a handler that the metadata types', async () => {
  @Controller()
  class Cats {
    @Get() @Untyped find() {
      return Jsend.success('Tom');
    }
  }
  const metadata = metadataOf({ Cats: { find: returns(TEXT) } });
  expect(await warningsOf({ controllers: [Cats] }, { metadata })).toEqual([]);
});

it('is silent where no type is lost', async () => {
  @Controller()
  class Cats {
    @Get('a') @ApiOkResponse({ type: Cat }) declared() {
      return Jsend.success(new Cat());
    }
    @Get('b') @ApiOkResponse({ schema: { type: 'string' } }) bySchema() {
      return Jsend.success('Tom');
    }
    @Get('c') withoutPlugin() {
      return Jsend.success(new Cat());
    }
    @Get('d') @Untyped @Respond(FOUND) nothing(id) {
      return Promise.resolve().then(() => {
        if (id) throw MISSING.withData({ id });
      });
    }
    @Get('e') @Untyped noData() {
      return Jsend.success(null, { message: 'Done.' });
    }
    @Get('f') @Untyped @SkipJsend() skipped() {
      return Jsend.success(new Cat());
    }
  }
  expect(await warningsOf({ controllers: [Cats] })).toEqual([]);
});
