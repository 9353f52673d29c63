import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { lastValueFrom, map, of, tap } from 'rxjs';
import { adapters, call, codes, success, withApp } from '../support/app.js';

let seen;
beforeEach(() => {
  seen = [];
});

describe.each(adapters)('interceptors around the batch route on %s', (adapter) => {
  @ActionService('S')
  class Service {
    @Action() count() {
      seen.push('ran');
      return { count: seen.length };
    }
  }
  const mapping = (project) => ({
    intercept: (_context, next) => next.handle().pipe(map(project)),
  });
  const requests = [call('S.count'), call('S.nope')];

  it.each([true, false])('may set a key on what they see (global: %s)', (global) => {
    const stamping = mapping((result) => {
      result.stamp = 1;
      seen.push(structuredClone(result));
      return result;
    });
    return withApp(
      adapter,
      {
        jsend: { global },
        providers: [Service],
        setup: (app) => app.useGlobalInterceptors(stamping),
      },
      async ({ batch }) => {
        const items = await batch(requests);
        expect(items[0]).toEqual(success({ count: 1, stamp: 1 }));
        expect([...(global ? seen.at(-1) : seen.at(-1).data)]).toEqual(items);
      },
    );
  });

  it.each(['inside', 'outside'])('replay the first body, with a wrapper %s them', (side) => {
    let stored;
    const replaying = {
      intercept: (context, next) => {
        if (getActionCall(context)) return next.handle();
        return stored
          ? of(JSON.parse(stored))
          : next.handle().pipe(
              tap((value) => {
                stored = JSON.stringify(value);
              }),
            );
      },
    };
    const both = [replaying, mapping((boxed) => ({ boxed }))];
    const setup = (app) =>
      app.useGlobalInterceptors(...(side === 'inside' ? both : both.reverse()));
    return withApp(adapter, { providers: [Service], setup }, async ({ http }) => {
      const send = () =>
        http
          .post('/batch')
          .send(requests)
          .expect('content-type', /^application\/json/)
          .expect(200);
      const first = await send();
      const second = await send();
      expect(second.text).toBe(first.text);
      expect([codes(first.body.data), seen]).toEqual([
        ['success', 'action_not_found_error'],
        ['ran'],
      ]);
    });
  });

  it('cannot run the calls after answering in their place', () => {
    let runLate;
    const answering = {
      intercept: (context, next) => {
        runLate = () => lastValueFrom(next.handle());
        return of(requests.map(() => success('stored')));
      },
    };
    const setup = (app) => app.useGlobalInterceptors(answering);
    return withApp(adapter, { providers: [Service], setup }, async ({ http }) => {
      const { body } = await http.post('/batch').send(requests).expect(200);
      expect(body.data).toEqual([success('stored'), success('stored')]);
      await expect(runLate()).rejects.toThrow('has answered this batch already');
      expect(seen).toEqual([]);
    });
  });
});
