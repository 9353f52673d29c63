import fastifyCompress from '@fastify/compress';
import { Controller, Get } from '@nestjs/common';
import compression from 'compression';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, call, success, useApp } from '../../support/app.js';
import { gate } from '../../support/async.js';
import { endpoints } from './support/endpoints.js';

const text = 'Long enough to be compressed. '.repeat(100);

describe.each(adapters)('compression on %s', (adapter) => {
  const held = gate();
  const app = useApp(adapter, {
    setup: (own) =>
      adapter === 'fastify' ? own.register(fastifyCompress) : own.use(compression()),
    ...endpoints({
      text: { run: () => text },
      held: { run: () => held.opened.then(() => 'last') },
    }),
  });

  it.each([
    ['/do/text', {}, success(text)],
    ['/batch', [call('Do.text', {})], success([success(text)])],
  ])('compresses the answer of %s', (path, body, expected) =>
    app.http
      .post(path)
      .set('accept-encoding', 'gzip')
      .send(body)
      .expect('content-encoding', 'gzip')
      .expect(200, expected),
  );

  it("lets a streamed batch's line through while the next call is held", async () => {
    const { body } = await fetch(`${app.url}/batch`, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        accept: 'application/jsonl',
        'accept-encoding': 'gzip',
      },
      body: JSON.stringify([call('Do.text', {}), call('Do.held', {})]),
    });
    let received = '';
    for await (const chunk of body) {
      received += Buffer.from(chunk).toString();
      if (received.includes('\n')) held.open();
    }
    expect(
      received
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual([success(text, { index: 0 }), success('last', { index: 1 })]);
  });
});

describe.each(adapters)('compression with `enforceEncoding`, on %s', (adapter) => {
  const twoKilobytes = 'x'.repeat(2000);

  @ActionService('Texts')
  @Controller('text')
  class TextsController {
    @Action() @Get() read() {
      return twoKilobytes;
    }
  }

  const app = useApp(adapter, {
    controllers: [TextsController],
    setup: (own) => own.use(compression({ enforceEncoding: 'gzip' })),
  });

  it("gives a route call's data", async () => {
    expect(await app.batch([call('Texts.read')])).toEqual([success(twoKilobytes)]);
  });
});
