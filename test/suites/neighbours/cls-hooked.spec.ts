import { Controller, Get } from '@nestjs/common';
import { createNamespace, destroyNamespace } from 'cls-hooked';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, call, success, withApp } from '../../support/app.js';

// Sequelize 6 and typeorm-transactional keep their transactions in such a namespace.
const namespace = createNamespace('transactions');
afterAll(() => destroyNamespace('transactions'));

@ActionService('R')
@Controller()
class Routes {
  @Action() @Get('look') async look() {
    await new Promise(setImmediate);
    return namespace.get('transaction');
  }
}

const batch = {
  transaction: (run) =>
    namespace.runAndReturn(() => {
      namespace.set('transaction', 'open');
      return run();
    }),
  inTransaction: () => namespace.get('transaction') === 'open',
};

it.each(adapters)("gives a route call on %s a transaction in cls-hooked's namespace", (adapter) =>
  withApp(adapter, { controllers: [Routes], jsend: { batch } }, async (app) => {
    const requests = [call('R.look'), call('R.look')];
    expect(await app.batch({ atomic: true, requests })).toEqual([success('open'), success('open')]);
  }),
);
