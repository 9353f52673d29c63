// npm run bench:contract [-- --rounds 7]
// Measures what the built watchContract adds to an e2e suite. Each run is a fresh process, as a spec
// file is, and starts the app and makes its document for each resource. The app has no database,
// which would hide the cost.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';

const TARGET = 1.2;
const RESOURCES = 10;
const VISITS = 3;
const { values: options } = parseArgs({
  options: { rounds: { type: 'string', default: '7' }, suite: { type: 'string' } },
});
const require = createRequire(import.meta.url);

/** A controller with the usual routes of a resource, and models of its own. Its data is in memory. */
function resource(name) {
  const nest = require('@nestjs/common');
  const { ApiOkResponse, ApiCreatedResponse, ApiProperty } = require('@nestjs/swagger');
  const { IsString } = require('class-validator');
  const { Action, ActionService } = require('nestjs-jsend');
  const { ApiFail } = require('nestjs-jsend/swagger');
  const named = (suffix) => ({ [name + suffix]: class {} })[name + suffix];
  const model = (suffix, types, ...decorators) => {
    const host = named(suffix);
    for (const [key, type] of Object.entries(types))
      Reflect.decorate([ApiProperty({ type }), ...decorators], host.prototype, key);
    return host;
  };
  const Draft = model('Draft', { title: String, text: String }, IsString());
  const Owner = model('Owner', { id: Number, name: String });
  const Row = model('Row', { id: Number, title: String, at: Date, tags: [String], owner: Owner });
  const owner = { id: 1, name: 'Ada' };
  const row = (id) => ({ id, title: 'Title', at: new Date(), tags: ['a', 'b'], owner });

  const controller = named('Controller');
  const { prototype } = controller;
  const route = (key, handler, decorators, [parameter, type] = []) => {
    prototype[key] = handler;
    parameter?.(prototype, key, 0);
    Reflect.defineMetadata('design:paramtypes', type ? [type] : [], prototype, key);
    Reflect.decorate(decorators, prototype, key, Object.getOwnPropertyDescriptor(prototype, key));
  };
  const list = () => Array.from({ length: 20 }, (_, id) => row(id));
  const find = (id) => (id === '1' ? row(1) : Promise.reject(new nest.NotFoundException()));
  const ofFind = [nest.Get(':id'), ApiOkResponse({ type: Row }), ApiFail(nest.NotFoundException)];
  route('list', list, [nest.Get(), ApiOkResponse({ type: [Row] })]);
  route('find', find, [...ofFind, Action()], [nest.Param('id'), String]);
  route(
    'add',
    () => row(2),
    [nest.Post(), ApiCreatedResponse({ type: Row })],
    [nest.Body(), Draft],
  );
  return Reflect.decorate([nest.Controller(name), ActionService(name)], controller);
}

async function visit(http, name) {
  await http.post(`/${name}`).send({ title: 'New', text: 'Text' }).expect(201);
  await http.post(`/${name}`).send({ title: 7 }).expect(412);
  await http.get(`/${name}`).expect(200);
  await http.get(`/${name}/1`).expect(200);
  await http.get(`/${name}/9`).expect(404);
  const find = { service: name, action: 'find', args: { params: { id: '1' } } };
  const batch = await http.post('/batch').send([find, find]).expect(200);
  assert.equal(batch.body.data[0].status, 'success');
}

async function runSuite(isWatched) {
  require('reflect-metadata');
  const { DocumentBuilder, SwaggerModule } = require('@nestjs/swagger');
  const { Test } = require('@nestjs/testing');
  const { JsendModule } = require('nestjs-jsend');
  const { withJsend } = require('nestjs-jsend/swagger');
  const supertest = require('supertest');
  const names = Array.from({ length: RESOURCES }, (_, index) => `Things${index}`);
  const controllers = names.map(resource);
  for (const name of names) {
    const imports = [JsendModule.forRoot({ validation: true })];
    const module = await Test.createTestingModule({ imports, controllers }).compile();
    const app = module.createNestApplication({ logger: false });
    const document = withJsend(
      SwaggerModule.createDocument(app, new DocumentBuilder().build()),
      app,
    );
    const contract = isWatched && require('nestjs-jsend/contract').watchContract(app, document);
    await app.listen(0, '127.0.0.1');
    for (let count = 0; count < VISITS; count++) await visit(supertest(app.getHttpServer()), name);
    await app.close();
    if (contract) contract.assertKept();
  }
}

function timeOf(suite) {
  const start = performance.now();
  execFileSync(process.execPath, [import.meta.filename, '--suite', suite], { stdio: 'inherit' });
  return performance.now() - start;
}

function compare() {
  const rounds = Array.from({ length: Number(options.rounds) }, (_, round) => {
    // The order alternates, so that a drift of the machine favours neither suite.
    const order = round % 2 ? ['watched', 'plain'] : ['plain', 'watched'];
    return Object.fromEntries(order.map((suite) => [suite, timeOf(suite)]));
  });
  const median = (read) => rounds.map(read).sort((a, b) => a - b)[rounds.length >> 1];
  const ratio = median(({ watched, plain }) => watched / plain);
  console.log(`without watchContract: ${median(({ plain }) => plain).toFixed(0)} ms`);
  console.log(`with watchContract: ${median(({ watched }) => watched).toFixed(0)} ms`);
  console.log(`ratio: ${ratio.toFixed(2)}, and the target is at most ${TARGET}`);
}

if (options.suite) await runSuite(options.suite === 'watched');
else compare();
