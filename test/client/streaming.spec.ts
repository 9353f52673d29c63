import { Action, ActionService, ActionSignal, Jsend } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, call, success, useApp } from '../support/app.js';
import { gate, until } from '../support/async.js';
import { rejection } from '../support/client.js';

let held;
let heldSignal;
beforeEach(() => {
  held = gate();
  heldSignal = undefined;
});
afterEach(() => held.open());

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
  @Action() async hold(@ActionSignal() signal) {
    heldSignal = signal;
    await held.opened;
    return 'slow';
  }
  @Action() large() {
    return '€\n😀'.repeat(100_000);
  }
  @Action() fail() {
    throw Jsend.fail({ a: 'no' }, { code: 'NO', statusCode: 409, optional: { help: '/h' } });
  }
  @Action() boom() {
    throw new Error('Boom');
  }
}

describe.each(adapters)('a streaming client on %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service] });
  const connect = (options) => createJsendClient({ baseUrl: app.url, stream: true, ...options });

  it('resolves a quick call while a slow one of the same request is held', async () => {
    const send = jest.fn(fetch);
    const { S } = connect({ fetch: send }).actions;
    const slow = S.hold();
    expect(await S.echo('quick')).toBe('quick');
    held.open();
    expect(await slow).toBe('slow');
    expect(send).toHaveBeenCalledTimes(1);
  });

  it('gives what a buffered client gives', async () => {
    const outcomes = ({ actions: { S } }) =>
      Promise.all(
        [S.echo({ index: 7 }), S.echo(), S.large(), S.fail(), S.boom(), S.missing()].map((result) =>
          result.catch(({ name, statusCode, body }) => ({ name, statusCode, body })),
        ),
      );
    const streamed = await outcomes(connect());
    expect(streamed).toEqual(await outcomes(connect({ stream: false })));
    expect(streamed.slice(3).map(({ statusCode }) => statusCode)).toEqual([409, 500, 404]);
  });

  it('rejects every call with the refusal of the whole batch', async () => {
    const { S } = connect({ maxCalls: 101 }).actions;
    const errors = await Promise.all(Array.from({ length: 101 }, () => rejection(S.echo())));
    expect(new Set(errors.map(({ name, statusCode }) => `${name} ${statusCode}`))).toEqual(
      new Set(['JsendFailError 413']),
    );
  });

  it("stops the server's work when the only call left is aborted", async () => {
    const { S } = connect().actions;
    const controller = new AbortController();
    const slow = rejection(S.hold(undefined, { signal: controller.signal }));
    await S.echo();
    await until(() => heldSignal);
    controller.abort('stop');
    expect(await slow).toBe('stop');
    await until(() => heldSignal.aborted);
  });

  it('leaves an explicit batch as it is', async () => {
    expect(await connect().batch([call('S.echo', 1)])).toEqual([success(1)]);
  });
});
