import { Catch, ConflictException, UseFilters, UseInterceptors } from '@nestjs/common';
import { Idempotent, NodeIdempotencyModule } from '@node-idempotency/nestjs';
import { IsInt } from 'class-validator';
import { Fail, Jsend, JsendFailException } from 'nestjs-jsend';
import { tap } from 'rxjs';
import { useApp } from '../../support/app.js';
import { endpoints } from './support/endpoints.js';
import { everyWay } from './support/ways.js';

let paid;
beforeEach(() => {
  paid = [];
});
const newKey = () => ({ 'idempotency-key': crypto.randomUUID() });

@Fail({ code: 'NO_FUNDS', statusCode: 402 })
class NoFunds extends Error {
  data = { missing: 5 };
  #account = 7;
  account() {
    return this.#account;
  }
}
@Fail()
class Refused extends Error {}
@Fail({ code: 'CLOSED' })
class Closed extends ConflictException {}
class PaymentDto {
  @IsInt() cents;
}

describe.each(everyWay)('@Idempotent and an exception on $way, on $adapter', ({ adapter, ask }) => {
  let thrown, seen;
  const run = () => {
    paid.push('once');
    throw thrown;
  };
  const watcher = {
    intercept: (_context, next) =>
      next.handle().pipe(
        tap({
          error: (error) => {
            seen = error;
          },
        }),
      ),
  };
  @Catch(NoFunds)
  class AccountFilter {
    catch(exception, host) {
      host
        .switchToHttp()
        .getResponse()
        .status(418)
        .send({ isSame: exception === thrown });
    }
  }
  const onError = jest.fn();
  const mapException = (error) =>
    error.code === '23505' ? Jsend.fail('Taken', { code: 409 }) : undefined;
  const app = useApp(adapter, {
    jsend: { validation: true, failStatus: 422, mapException, onError },
    imports: [NodeIdempotencyModule.forRootAsync({ storage: { adapter: 'memory' } })],
    ...endpoints({
      pay: { decorators: [Idempotent(), UseInterceptors(watcher)], run },
      typed: { decorators: [Idempotent()], dto: PaymentDto, run },
      filtered: { decorators: [Idempotent(), UseFilters(AccountFilter)], run },
    }),
  });
  async function askTwice(name, input = {}) {
    const key = newKey();
    const first = await ask(app, name, input, key);
    expect(await ask(app, name, input, key)).toEqual(first);
    return first;
  }
  const errorWith = (members) => Object.assign(new Error('upstream'), members);

  it.each([
    ['a @Fail exception', new NoFunds('No funds.'), 402],
    ['one with no status', new Refused('No.'), 422],
    ['one that is an HttpException', new Closed('Closed.'), 409],
    [
      'a thrown fail',
      Jsend.fail([1], { code: 'LOCKED', statusCode: 423, optional: { a: 1 } }),
      423,
    ],
    ['a thrown error', Jsend.error('Down', { code: 'DB', data: null }), 500],
    ['a JsendFailException', new JsendFailException({ id: 1 }, { code: 410 }), 410],
    ['what mapException maps', errorWith({ code: '23505' }), 409],
  ])('replays %s as it was first answered', async (_name, exception, statusCode) => {
    thrown = exception;
    onError.mockClear();
    const first = await askTwice('pay');
    expect([first.statusCode, paid]).toEqual([statusCode, ['once']]);
    expect(onError.mock.calls[0][0]).toBe(exception);
  });

  it("relays neither the status nor the message of an SDK's error", async () => {
    thrown = errorWith({ status: 401, headers: { date: 'today' } });
    const key = newKey();
    const hidden = { statusCode: 500, message: 'An outgoing request failed' };
    const answers = [await ask(app, 'pay', {}, key), await ask(app, 'pay', {}, key)];
    expect([answers, paid]).toMatchObject([[hidden, hidden], ['once']]);
  });

  it("takes no reply from a client's JSON that is thrown", async () => {
    thrown = { options: { jsendReplay: { status: 'success', data: 1, statusCode: 200 } } };
    expect(await ask(app, 'pay')).toMatchObject({ status: 'error', statusCode: 500 });
  });

  it('replays a field map', async () => {
    expect((await askTwice('typed', { cents: 'x' })).data).toEqual({ cents: [expect.any(String)] });
  });

  it("shows other interceptors the exception's class and members", async () => {
    thrown = new NoFunds('No funds.');
    await ask(app, 'pay', {}, newKey());
    expect(seen).toBeInstanceOf(NoFunds);
    expect([seen.constructor, seen.message, seen.account()]).toEqual([NoFunds, 'No funds.', 7]);
    seen.note = 'written';
    expect(thrown.note).toBe('written');
  });

  it('shows them the exception itself without a key', async () => {
    thrown = new NoFunds('No funds.');
    await ask(app, 'pay');
    expect(seen).toBe(thrown);
  });

  it("gives a route's filter the exception itself", () => {
    thrown = new NoFunds('No funds.');
    return app.http.post('/do/filtered').set(newKey()).expect(418, { isSame: true });
  });
});
