import { once } from 'node:events';
import { createJsendClient, JsendTransportError } from 'nestjs-jsend/client';
import { gate } from '../support/async.js';
import { rejection, useBareServer } from '../support/client.js';

const line = (index, data) => `${JSON.stringify({ status: 'success', data, index })}\n`;

describe('a streaming client', () => {
  const server = useBareServer();
  const streamHead = { 'content-type': 'application/jsonl; charset=utf-8', 'x-trace': 't' };

  /** Makes a call with each of these options, and gives the calls with their started response. */
  async function start(callOptions = [{}, {}, {}], clientOptions = {}) {
    const { S } = createJsendClient({
      baseUrl: server.url,
      stream: true,
      ...clientOptions,
    }).actions;
    const calls = callOptions.map((options, index) => S.a(index, options));
    const outcomes = Promise.all(calls.map((call) => call.catch((error) => error)));
    const response = (await server.next()).writeHead(200, streamHead);
    return { calls, outcomes, response };
  }
  const unanswered = expect.any(JsendTransportError);

  it('asks for lines, and resolves each call as its line comes', async () => {
    const { calls, outcomes, response } = await start();
    expect(response.req.headers.accept).toBe('application/jsonl');
    response.write(line(2, 'c'));
    expect(await calls[2]).toBe('c');
    response.end(line(1, 'b') + line(0, 'a'));
    expect(await outcomes).toEqual(['a', 'b', 'c']);
  });

  it('rejects only the calls still waiting when the stream is cut inside a character', async () => {
    const { calls, outcomes, response } = await start();
    response.write(
      Buffer.from(line(1, 'b') + '{"index":0,"status":"success","data":"€').subarray(0, -1),
    );
    await calls[1];
    response.destroy();
    expect(await outcomes).toEqual([unanswered, 'b', unanswered]);
    const error = await rejection(calls[0]);
    expect(error).toMatchObject({
      message: 'The stream ended with no answer to this call.',
      statusCode: 200,
      cause: expect.anything(),
    });
    expect(error.headers.get('x-trace')).toBe('t');
  });

  it.each([
    ['no JSON', '<html>\n'],
    ['an empty line', '\n'],
    ['null', 'null\n'],
    ['a list', '[1]\n'],
    ['no envelope', '{"index":1,"status":"success"}\n'],
    ['no index', line(undefined, 'x')],
    ['a repeated index', line(0, 'x')],
    ...[3, -1, 1.5, '1', 'length', '__proto__', null, [1]].map((index) => [
      `the index ${JSON.stringify(index)}`,
      line(index, 'x'),
    ]),
  ])('reads past a line with %s', async (_name, bad) => {
    const { outcomes, response } = await start();
    response.end(line(0, 'a') + bad + line(2, 'c'));
    expect(await outcomes).toEqual(['a', unanswered, 'c']);
  });

  it('takes CRLF, and a last line with no end', async () => {
    const { outcomes, response } = await start();
    response.end([0, 1, 2].map((index) => line(index, index).trim()).join('\r\n'));
    expect(await outcomes).toEqual([0, 1, 2]);
  });

  it('rejects every call of an empty stream', async () => {
    const { outcomes, response } = await start();
    response.end();
    expect(await outcomes).toEqual([unanswered, unanswered, unanswered]);
  });

  it('reads lines through a fetch that has no streams', async () => {
    const withoutBody = async (url, init) =>
      Object.defineProperty(await fetch(url, init), 'body', { value: undefined });
    const { outcomes, response } = await start([{}, {}], { fetch: withoutBody });
    response.end(line(1, 'b') + line(0, 'a'));
    expect(await outcomes).toEqual(['a', 'b']);
  });

  it.each(['before', 'after'])(
    'hangs up when the last unanswered call aborts, %s its neighbour is answered',
    async (when) => {
      const controller = new AbortController();
      const { calls, outcomes, response } = await start([{ signal: controller.signal }, {}]);
      const closed = once(response, 'close');
      if (when === 'before') controller.abort('stop');
      response.write(line(1, 'b'));
      await calls[1];
      controller.abort('stop');
      await closed;
      expect(await outcomes).toEqual(['stop', 'b']);
    },
  );

  it('does not hang up on a stream that answers every call', async () => {
    let signal;
    const { outcomes, response } = await start([{}], {
      fetch: (url, init) => {
        signal = init.signal;
        return fetch(url, init);
      },
    });
    response.write(line(0, 'a'));
    await outcomes;
    expect(signal.aborted).toBe(false);
    response.end();
  });

  it('retries only the calls that a cut stream left out', async () => {
    const bodies = [];
    const { calls, outcomes, response } = await start(undefined, {
      fetch: (url, init) => {
        bodies.push(JSON.parse(init.body));
        return fetch(url, init);
      },
      retry: (_error, attempt) => attempt === 1,
    });
    response.write(line(1, 'b'));
    await calls[1];
    response.destroy();
    (await server.next()).writeHead(200, streamHead).end(line(0, 'a') + line(1, 'c'));
    expect(await outcomes).toEqual(['a', 'b', 'c']);
    expect(bodies[1].requests.map(({ args }) => args)).toEqual([0, 2]);
  });

  it("keeps the answer that a neighbour's retry got for a keyed call, when that neighbour aborts", async () => {
    const controller = new AbortController();
    const later = gate();
    const answers = [true, later.opened];
    const headers = { 'idempotency-key': 'K' };
    const { outcomes, response } = await start(
      [{ headers, signal: controller.signal }, { headers }],
      {
        retry: () => answers.shift(),
      },
    );
    response.end();
    const resent = (await server.next()).writeHead(200, streamHead);
    controller.abort('stop');
    resent.write(line(1, 'b'));
    await once(resent, 'close');
    later.open(true);
    expect(await outcomes).toEqual(['stop', 'b']);
  });
});
