import { NotFoundException } from '@nestjs/common';
import { Jsend } from 'nestjs-jsend';
import { concat, delay, finalize, ignoreElements, map, of, throwError, timer } from 'rxjs';
import { adapters, onNest12, success, useApp } from '../../support/app.js';
import { piped, setScript } from '../../support/piped.controller.js';

const gone = { status: 'fail', data: 'Gone', code: 404 };
const refuse = async () => {
  throw new NotFoundException('Gone');
};

describe.each(adapters)('what interceptors emit on %s', (adapter) => {
  const app = useApp(adapter, piped);
  const get = (...script) => {
    setScript(...script);
    return app.http.get('/piped');
  };
  const one = () => 1;

  it.each([
    ['a promise', async (value) => value],
    ['a thenable', (value) => ({ then: (resolve) => resolve(Promise.resolve(value)) })],
  ])('awaits %s', async (_name, project) => {
    await get(one, map(project)).expect(200, success(1));
    await get(() => Jsend.fail('Gone', { code: 404 }), map(project)).expect(404, gone);
  });

  it('answers a rejection, also one that comes before the observable ends', async () => {
    expect((await get(one, map(refuse)).expect(404)).body).toMatchObject({ status: 'fail' });
    await get(() => concat(of(1), timer(5).pipe(ignoreElements())), map(refuse)).expect(404);
    expect(app.logs).toEqual([]);
  });

  it('logs an earlier promise that rejects, and sends the last', async () => {
    const firstFails = map(async (value) => (value === 1 ? refuse() : value));
    await get(() => concat(of(1), of(2).pipe(delay(5))), firstFails).expect(200, success(2));
    expect(app.logs).toMatchObject([{ level: 'warn', text: expect.stringContaining('Gone') }]);
  });

  it('logs a promise that rejects before an error', async () => {
    const failing = throwError(() => Jsend.fail('no'));
    await get(() => concat(of(1), failing), map(refuse)).expect(412);
    expect(app.logs).toMatchObject([{ level: 'warn', text: expect.stringContaining('Gone') }]);
  });

  it('does not start an earlier thenable', async () => {
    const started = [];
    const lazy = (value) => ({
      then: (resolve) => {
        started.push(value);
        return resolve(value);
      },
    });
    await get(() => of(1, 2), map(lazy)).expect(200, success(2));
    expect(started).toEqual([2]);
  });

  it('answers a value that cannot be read', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return get(
      one,
      map(() => proxy),
    ).expect(500);
  });

  const faulty = finalize(() => {
    throw new Error('Teardown');
  });

  it('survives a teardown that throws after an error', () => get(refuse, faulty).expect(404));

  // Nest 10 and 11 never pass this completion on, with the module or without it.
  onNest12('survives a teardown that throws after a result', () =>
    get(one, faulty).expect(200, success(1)),
  );
});
