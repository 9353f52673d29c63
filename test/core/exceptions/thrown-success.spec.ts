import { Controller, HttpException, Post } from '@nestjs/common';
import { Action, ActionService, Fail, Jsend, SkipJsend } from 'nestjs-jsend';
import { adapters, call, success, useApp } from '../../support/app.js';
import { fourTimes, throwing, useEveryWay } from '../../support/every-way.js';
import { Ledger } from '../../support/ledger.js';
import { saying } from '../../support/start-up.js';

const body = { code: 1102, message: 'No permission' };

class Denied extends HttpException {}
class Created extends HttpException {}
@Fail()
class Marked extends HttpException {}

const ledger = new Ledger();
let thrown;
function writeAndThrow() {
  ledger.write('row');
  throw thrown;
}

@ActionService('Service')
class Service {
  @Action() pay() {
    writeAndThrow();
  }
}

@Controller()
@ActionService('Route')
class PayController {
  @Post('pay') @Action() pay() {
    writeAndThrow();
  }
  @Post('bare') @Action() @SkipJsend() bare() {
    writeAndThrow();
  }
}

describe.each(adapters)('an HttpException with a 2xx, on %s', (adapter) => {
  describe('outside a transaction', () => {
    const ways = useEveryWay(adapter);

    it('is a success, and each app warns once for each class', async () => {
      const envelope = { statusCode: 200, ...success(body, { message: 'No permission' }) };
      await ways.expect(throwing(new Denied(body, 200)), envelope);
      await ways.expect(throwing(new Denied(body, 200)), envelope);
      await ways.ask(throwing(new Created(body, 201)));
      expect(ways.logs()).toEqual(
        ['Denied', 'Denied', 'Created', 'Created'].map((name) => saying(`warn ${name}`, '@Fail()')),
      );
    });

    it('is a fail, with no warning, once its class has @Fail()', async () => {
      expect(await ways.ask(throwing(new Marked(body, 200)))).toMatchObject(
        fourTimes({ status: 'fail', message: 'No permission' }),
      );
      expect(ways.logs()).toEqual([]);
    });

    it('gives no warning for a thrown reply or a redirect', async () => {
      await ways.ask(throwing(Jsend.success(1)));
      await ways.ask(throwing(new HttpException('Not modified', 304)));
      expect(ways.logs().filter((text) => text.includes('@Fail()'))).toEqual([]);
    });
  });

  describe.each(['batch', 'call'])("in an atomic batch, under middleware: '%s'", (middleware) => {
    const batch = {
      middleware,
      transaction: (run) => ledger.transaction(run),
      inTransaction: () => ledger.isInTransaction,
    };
    const app = useApp(adapter, {
      jsend: { batch },
      controllers: [PayController],
      providers: [Service],
    });
    const pay = async (name, exception) => {
      ledger.rows = [];
      thrown = exception;
      return (await app.batch({ atomic: true, requests: [call(name)] }))[0];
    };

    it.each(['Service.pay', 'Route.pay', 'Route.bare'])(
      'fails %s, and rolls back',
      async (name) => {
        expect(await pay(name, new Denied(body, 200))).toMatchObject({
          status: 'fail',
          statusCode: 412,
          message: 'No permission',
          data: body,
        });
        expect(ledger.rows).toEqual([]);
      },
    );

    it.each(['Service.pay', 'Route.pay', 'Route.bare'])(
      'rolls %s back under @Fail() too',
      async (name) => {
        expect(await pay(name, new Marked(body, 200))).toMatchObject({ status: 'fail' });
        expect(ledger.rows).toEqual([]);
      },
    );
  });
});
