// An app for webpack. Where the validators are installed, it also checks that the bundle has plans.
/* eslint-disable @typescript-eslint/no-require-imports */
require('reflect-metadata');
const assert = require('node:assert/strict');
const { Module, ValidationPipe } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { JsendModule, JsendValidationPipe } = require('nestjs-jsend');

function validators() {
  try {
    return { ...require('class-validator'), ...require('class-transformer') };
  } catch {
    return undefined;
  }
}

async function checkPlans({ IsInt, Type, ValidateNested }) {
  class File {}
  IsInt()(File.prototype, 'size');
  Type(() => Buffer)(File.prototype, 'bytes');
  class Folder {}
  ValidateNested()(Folder.prototype, 'files');
  Type(() => File)(Folder.prototype, 'files');

  const pipe = new JsendValidationPipe();
  const check = (file) => pipe.transform({ files: [file] }, { type: 'body', metatype: Folder });
  await check({ size: 1 });
  ValidationPipe.prototype.transform = () => assert.fail("Nest's pipe did the check.");
  assert.ok((await check({ size: 1 })).files[0] instanceof File);
  const refusal = await check({ size: 1, bytes: { length: 1000 } }).catch((thrown) => thrown);
  assert.match(refusal.getResponse().data._root[0], /missing items/);
  console.log('planned');
}

async function main() {
  class AppModule {}
  Module({ imports: [JsendModule.forRoot({ validation: true })] })(AppModule);
  const app = await NestFactory.createApplicationContext(AppModule, { logger: ['warn', 'error'] });
  console.log('started');
  const installed = validators();
  if (installed) await checkPlans(installed);
  await app.close();
}

main();
