// @fastify/cookie encodes a cookie only as the reply is sent, after the method has returned.
import fastifyCookie from '@fastify/cookie';
import { Res } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { call, success, useApp } from '../../support/app.js';
import { postStreamed } from '../../support/batch.js';

const HALF_AN_EMOJI = 'dark 😀'.slice(0, 6);

@ActionService('Settings')
class SettingsService {
  @Action({ unchecked: true }) async set({ name, value }, @Res({ passthrough: true }) reply) {
    reply.setCookie(name, value);
    return name;
  }
}

const set = (name, value) => call('Settings.set', { name, value });
const language = set('language', 'en');
const theme = set('theme', HALF_AN_EMOJI);
const zone = set('zone', 'utc');
const cookiesIn = (headers) => (headers['set-cookie'] ?? []).map((line) => line.split(';')[0]);

describe('a cookie of @fastify/cookie that holds half an emoji', () => {
  const onCommit = jest.fn();
  const app = useApp('fastify', {
    jsend: { batch: { transaction: (run) => run().then(onCommit) } },
    providers: [SettingsService],
    setup: (own) => own.register(fastifyCookie),
  });
  const post = (body) => app.http.post('/batch').send(body).expect(200);
  const error = { status: 'error', statusCode: 500 };

  it.each([false, true])('costs only its own item (parallel: %s)', async (parallel) => {
    const { body, headers } = await post({ parallel, requests: [language, theme, zone] });
    expect(body.data).toMatchObject([success('language'), error, success('zone')]);
    expect(cookiesIn(headers).toSorted()).toEqual(['language=en', 'zone=utc']);
    expect(app.logs).toMatchObject([{ level: 'error', text: expect.stringContaining('URI') }]);
  });

  // Only the first item of a stream is in time to set a cookie.
  it.each([false, true])('costs only its own line of a stream (parallel: %s)', async (parallel) => {
    const stream = await postStreamed(app.url, { parallel, requests: [theme, language, zone] });
    const items = (await stream.rest()).toSorted((a, b) => a.index - b.index);
    expect(stream.status).toBe(200);
    expect(items).toMatchObject([error, success('language'), success('zone')]);
  });

  it('fails its own item of an atomic batch, which is then rolled back', async () => {
    const { body, headers } = await post({ atomic: true, requests: [language, theme, zone] });
    expect(body.data).toMatchObject([
      { code: 'call_rolled_back_error' },
      error,
      { code: 'call_skipped_error' },
    ]);
    expect(cookiesIn(headers)).toEqual([]);
    expect(onCommit).not.toHaveBeenCalled();
  });
});
