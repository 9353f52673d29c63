import 'reflect-metadata';
import { Controller, Get } from '@nestjs/common';
import {
  FastifyAdapter,
  RouteConfig,
  RouteConstraints,
  RouteSchema,
} from '@nestjs/platform-fastify';
import { linkRequestsToResponses, responseOf } from '../../../lib/batch/neighbours/adapters.js';
import { isFastifyRequest } from '../../../lib/core/neighbours/fastify.js';
import { isFastifyError } from '../../../lib/core/neighbours/platform-errors.js';
import { routerRestrictionOf } from '../../../lib/core/nest/metadata.js';

describe('Fastify', () => {
  const adapter = new FastifyAdapter();
  const fastify = adapter.getInstance();
  linkRequestsToResponses(adapter);
  fastify.setErrorHandler((error, _request, reply) =>
    reply.send([isFastifyError(error), error.statusCode]),
  );
  fastify.get('/', async (request, reply) => [
    isFastifyRequest(request),
    responseOf(request) === reply,
  ]);
  fastify.post(
    '/',
    { schema: { body: { type: 'object', required: ['name'] } } },
    async () => 'accepted',
  );
  const send = async (request) => (await fastify.inject({ url: '/', ...request })).json();
  afterAll(() => fastify.close());

  it('has requests that we recognise, and can link to their replies', async () =>
    expect(await send({ method: 'GET' })).toEqual([true, true]));

  it('raises errors that we recognise', async () => {
    const unknownType = { payload: 'x', headers: { 'content-type': 'application/x-unknown' } };
    expect(await send({ method: 'POST', ...unknownType })).toEqual([true, 415]);
    expect(await send({ method: 'POST', payload: {} })).toEqual([true, 400]);
  });
});

// Not every supported Nest has @RouteSchema.
const decorators = Object.entries({ RouteConfig, RouteConstraints, RouteSchema }).filter(
  ([, it]) => it,
);

it.each(decorators)('@%s stores its metadata where we look', (name, Restriction) => {
  @Controller()
  class Host {
    @Get() @Restriction({}) get() {}
  }
  expect(routerRestrictionOf(Host, Host.prototype.get)).toBe(`@${name}()`);
});
