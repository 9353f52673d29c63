import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import { AppModule } from '../app.module.js';
import { curlExamples } from '../curl-examples.js';

describe('the blog, as it starts', () => {
  const logger = { log() {}, warn: jest.fn(), error: jest.fn() };
  let app: INestApplication;
  const http = () => request(app.getHttpServer());
  const storedTitle = async () => (await http().get('/posts/1')).body.data.title;

  beforeAll(async () => {
    const module = await Test.createTestingModule({ imports: [AppModule.register()] })
      .setLogger(logger)
      .compile();
    app = module.createNestApplication({ logger });
    await app.listen(0, '127.0.0.1');
  });

  afterAll(() => app.close());

  /** Sends the batch of the curl line under that title, and gives its items. */
  async function sendLine(title: string) {
    const line = curlExamples('').split(`# ${title}\n`)[1].split('\n')[0];
    const [, path, body] = /^curl (\S+) .* -d '(.*)'$/.exec(line);
    const headers = [...line.matchAll(/-H '(.+?): (.+?)'/g)].map((match) => match.slice(1));
    const response = await http().post(path).set(Object.fromEntries(headers)).send(body);
    return response.body.data;
  }

  it('logs no warning', () => {
    expect(logger.warn).not.toHaveBeenCalled();
    expect(logger.error).not.toHaveBeenCalled();
  });

  it('prints a call that middleware refuses without the token, and admits with it', async () => {
    const direct = await http().patch('/posts/1').send({ title: 'Hi' }).expect(401);
    expect(await sendLine("A call to a route, which the route's middleware refuses")).toMatchObject(
      [{ ...direct.body, statusCode: 401, message: 'Only editors may do this.' }],
    );
    expect(await storedTitle()).toBe('Hello');

    expect(await sendLine('The same call, with the token')).toMatchObject([
      { status: 'success', data: { id: 1, title: 'Hi' } },
    ]);
    expect(await storedTitle()).toBe('Hi');
  });
});
