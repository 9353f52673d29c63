// An app on loopback, whose actions never throw and note what they are given.
import assert from 'node:assert/strict';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { z } from 'zod';
import { Tree } from './dtos.mjs';

export const LIMITS = { maxCalls: 20, maxDepth: 64, maxRefBytes: 100_000 };

const typeDefs = {
  Tree: {
    type: 'Object',
    fields: {
      n: { type: 'Number', nullable: true },
      next: { type: 'Array', element: { type: 'Alias', alias: 'Tree' }, nullable: true },
    },
  },
};
const schema = z.object({
  n: z.number().nullish(),
  get next() {
    return z.array(schema).nullish();
  },
});
const ACTIONS = {
  echo: { unchecked: true },
  dto: {},
  types: { args: typeDefs.Tree.fields },
  schema: { schema },
};

export async function startApp({ Action, ActionService, JsendModule }) {
  let ran;
  class Service {}
  for (const [name, options] of Object.entries(ACTIONS)) {
    Service.prototype[name] = (args) => {
      ran.push({ name, args });
      return name === 'echo' ? args : null;
    };
    const types = [name === 'dto' ? Tree : Object];
    Reflect.defineMetadata('design:paramtypes', types, Service.prototype, name);
    const method = Object.getOwnPropertyDescriptor(Service.prototype, name);
    Action(options)(Service.prototype, name, method);
  }
  ActionService('S')(Service);

  class AppModule {}
  const imports = [JsendModule.forRoot({ batch: { ...LIMITS, typeDefs } })];
  Module({ imports, providers: [Service] })(AppModule);
  // By default Fastify refuses these keys itself, where Express lets them through.
  const lenient = { onProtoPoisoning: 'ignore', onConstructorPoisoning: 'ignore' };
  const adapter = new FastifyAdapter({ ...lenient, bodyLimit: 2 ** 23 });
  const app = await NestFactory.create(AppModule, adapter, { logger: false });
  await app.listen(0, '127.0.0.1');
  const url = `${await app.getUrl()}/batch`;

  async function send(body) {
    ran = [];
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url, { method: 'POST', headers, body });
    return { status: response.status, text: await response.text(), ran };
  }
  return { send, stop: () => app.close() };
}

/** Gives the items of an answer, or `undefined` if the batch was refused. No error may be in it. */
export function itemsOf({ status, text, ran }) {
  const body = JSON.parse(text);
  if (status !== 200) {
    assert.ok(status < 500 && body.status === 'fail', `crash: ${status} ${text}`);
    assert.equal(ran.length, 0, 'wrong pass: a refused batch ran a call');
    return undefined;
  }
  const error = body.data.find((item) => !['success', 'fail'].includes(item.status));
  assert.ok(!error, `crash: ${JSON.stringify(error)}`);
  const successes = body.data.filter((item) => item.status === 'success');
  assert.equal(ran.length, successes.length, 'wrong pass: a refused call ran');
  for (const { name, args } of ran) {
    assert.ok(!isDeeper(args, LIMITS.maxDepth), 'wrong pass: arguments past maxDepth');
    assert.ok(name === 'echo' || isTree(args), `wrong pass: ${name} took ${JSON.stringify(args)}`);
  }
  return body.data;
}

function isDeeper(value, levels) {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((child) => isDeeper(child, levels - 1));
}

/** What all three checks promise. class-validator takes one object, or lists at any depth, as a list. */
function isTree(value) {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.every(isTree);
  const { n, next } = value;
  const areDeclared = Object.keys(value).every((key) => key in Tree.fields);
  return areDeclared && (n == null || Number.isFinite(n)) && (next == null || isTree(next));
}
