import { HttpException, Res, UseGuards } from '@nestjs/common';
import { Action, ActionService, getActionCall, Jsend } from 'nestjs-jsend';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';
import { gate, until } from '../../support/async.js';
import { guard, responseOf, statuses } from '../../support/batch.js';

let pause;
let seen;
beforeEach(() => {
  pause = gate();
  seen = [];
});

describe.each(adapters)("a call's own response on %s", (adapter) => {
  const setCookie = (response, text) =>
    response.raw ? response.header('set-cookie', text) : response.append('set-cookie', text);
  const refusing = guard((context) => {
    responseOf(context).header('Retry-After', getActionCall(context).args);
    throw new HttpException('Slow down', 429);
  });
  const redirecting = {
    canActivate: (context) => {
      responseOf(context).redirect('/login');
      return false;
    },
  };
  @ActionService('H')
  class Service {
    @Action({ unchecked: true }) cookie(name, @Res({ passthrough: true }) response) {
      setCookie(response, `${name}=${seen.length}`);
      (response.raw ?? response).setHeader(`x-${name}`, 'yes');
      return response.getHeader(`X-${name}`);
    }
    @Action() async late(@Res({ passthrough: true }) response) {
      setCookie(response, 'early=1');
      await pause.opened;
      setCookie(response, 'late=1');
      seen.push('late');
    }
    @Action() flaky() {
      seen.push('flaky');
      if (seen.length === 1) throw new Error('Retry');
    }
    @Action() fail() {
      return Jsend.fail('no');
    }
    @Action() @UseGuards(refusing) refused() {}
    @Action() @UseGuards(redirecting) redirected() {}
    @Action() badHeader(@Res({ passthrough: true }) response) {
      response.header('x-bad', 'a\r\nb');
    }
    @Action() uncheckedHeader() {
      return { ...Jsend.fail('no'), headers: { 'x-bad': 'a\r\nb' } };
    }
    @Action() write(@Res({ passthrough: true }) response) {
      response.send('mine');
    }
  }
  const app = useApp(adapter, {
    jsend: { batch: { timeoutMs: 200, transaction: (run) => run().catch(run) } },
    providers: [Service],
  });
  const send = (body) => app.http.post('/batch').send(body).expect(200);

  it("adds up the calls' cookies and headers", async () => {
    const { headers, body } = await send([
      call('H.cookie', 'a'),
      call('H.fail'),
      call('H.cookie', 'b'),
    ]);
    expect(headers).toMatchObject({ 'set-cookie': ['a=0', 'b=0'], 'x-a': 'yes', 'x-b': 'yes' });
    expect(body.data[0]).toEqual(success('yes'));
  });

  it('drops those of a call that is rolled back', async () => {
    const { headers } = await send({
      atomic: true,
      requests: [call('H.cookie', 'a'), call('H.fail')],
    });
    expect([headers['set-cookie'], headers['x-a']]).toEqual([undefined, undefined]);
  });

  it('drops those of an attempt that is retried', async () => {
    const { headers } = await send({
      atomic: true,
      requests: [call('H.cookie', 'a'), call('H.flaky')],
    });
    expect(headers['set-cookie']).toEqual(['a=1']);
  });

  it('drops those of a call that has timed out, and lets it set more', async () => {
    expect((await send([call('H.late')])).headers['set-cookie']).toBeUndefined();
    pause.open();
    await until(() => seen.includes('late'));
  });

  it('gives each of the calls refused in one tick its own retryAfter', async () => {
    const { body, headers } = await send({
      parallel: true,
      requests: [1, 2, 3, 4].map((wait) => call('H.refused', wait)),
    });
    expect(body.data.map(({ retryAfter }) => retryAfter)).toEqual([1, 2, 3, 4]);
    expect(headers['retry-after']).toBeUndefined();
  });

  it('lets no call answer for the batch', async () => {
    const { body, headers } = await send(
      ['redirected', 'write', 'badHeader', 'uncheckedHeader'].map((name) => call(`H.${name}`)),
    );
    expect(statuses(body.data)).toEqual([403, 500, 500, 412]);
    expect(headers.location).toBeUndefined();
  });

  it('takes a listener from each of 20 calls, with no warning', async () => {
    const warn = jest.spyOn(process, 'emitWarning');
    const listening = {
      intercept(context, next) {
        const response = responseOf(context);
        const raw = response.raw ?? response;
        raw.on('finish', () => seen.push(raw.getMaxListeners() || Infinity));
        return next.handle();
      },
    };
    await withApp(
      adapter,
      { providers: [Service], setup: (app) => app.useGlobalInterceptors(listening) },
      async ({ batch }) => {
        await batch(Array(20).fill(call('H.fail')));
        await until(() => seen.length === 21);
      },
    );
    expect(Math.min(...seen)).toBeGreaterThan(21);
    expect(warn).not.toHaveBeenCalled();
    warn.mockRestore();
  });
});
