import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Controller, Get, Module, Param } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { MessagePattern, RpcException } from '@nestjs/microservices';
import { adapters, withApp } from '../../support/app.js';
import { clientOf, tcpOnLoopback } from '../../support/microservice.js';
import { root, writeScratchFiles } from '../../support/typescript.js';

const manual = readFileSync(join(root, 'docs/adopting.md'), 'utf8');
const [recipe] = /\/\/ relay-refusals\.ts\n[^]*?(?=^```)/m.exec(manual);
const [recipePath] = writeScratchFiles('gateway', { 'relay-refusals.ts': recipe });
const { relayRefusals } = jest.requireActual(recipePath);

@Controller()
class OrdersService {
  @MessagePattern('refuse') refuse(statusCode) {
    throw new RpcException({ statusCode, message: 'No such order' });
  }
}

@Module({ controllers: [OrdersService] })
class OrdersModule {}

let service, client;

@Controller()
class GatewayController {
  @Get(':status') order(@Param('status') status) {
    return client.send('refuse', Number(status));
  }
}

beforeAll(async () => {
  service = await NestFactory.createMicroservice(OrdersModule, {
    ...tcpOnLoopback(),
    logger: false,
  });
  await service.listen();
  client = clientOf(service);
});

afterAll(async () => {
  await client.close();
  await service.close();
});

describe.each(adapters)("a microservice's refusal at a gateway on %s", (adapter) => {
  const gateway = (jsend, test) =>
    withApp(adapter, { jsend, controllers: [GatewayController] }, ({ http }) => test(http));

  it('is a 404 without the module', () => gateway(false, (http) => http.get('/404').expect(404)));

  it('is a 500 with it', () => gateway({}, (http) => http.get('/404').expect(500)));

  it('is a 404 fail by the recipe, which leaves a 5xx alone', () =>
    gateway({ mapException: relayRefusals, exposeErrors: false }, async (http) => {
      const message = 'No such order';
      await http.get('/404').expect(404, { status: 'fail', data: message, message, code: 404 });
      await http.get('/503').expect(500, /Internal server error/);
    }));
});
