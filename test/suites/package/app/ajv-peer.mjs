// Only watchContract loads Ajv, and it names the remedy if Ajv 8 is not there.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { JsendModule } from 'nestjs-jsend';

const require = createRequire(import.meta.url);
require('nestjs-jsend');
class AppModule {}
Module({ imports: [JsendModule.forRoot()] })(AppModule);
const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false });
const loaded = Object.keys(require.cache).filter((path) => /[\\/](ajv|contract)[\\/]/.test(path));
assert.deepEqual(loaded, []);

function whileMoved(from, to, check) {
  renameSync(`node_modules/${from}`, `node_modules/${to}`);
  try {
    check();
  } finally {
    renameSync(`node_modules/${to}`, `node_modules/${from}`);
  }
}

const builds = [await import('nestjs-jsend/contract'), require('nestjs-jsend/contract')];
const watchers = builds.map((it) => () => it.watchContract(app, { openapi: '3.1.0', paths: {} }));
const assertRemedy = () => {
  for (const watch of watchers) assert.throws(watch, /needs Ajv 8.*npm install --save-dev ajv@8/);
};
whileMoved('ajv', 'ajv8', () => {
  assertRemedy();
  whileMoved('ajv6', 'ajv', assertRemedy);
});

// A test runner may start outside the app's folder.
process.chdir('/');
for (const watch of watchers) assert.deepEqual(watch().problems(), []);
