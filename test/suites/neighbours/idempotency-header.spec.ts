import { Idempotent, NodeIdempotencyModule } from '@node-idempotency/nestjs';
import { adapters, call, success, useApp } from '../../support/app.js';
import { endpoints } from './support/endpoints.js';

const HEADER = 'x-idempotency-key';

describe.each(adapters)('@node-idempotency/nestjs with a renamed header, on %s', (adapter) => {
  let ran;
  beforeEach(() => {
    ran = [];
  });

  const recorded = (name) => ({
    decorators: [Idempotent()],
    run({ amount }) {
      ran.push(`${name} ${amount}`);
      return `${name} ${amount}`;
    },
  });
  const app = useApp(adapter, {
    imports: [
      NodeIdempotencyModule.forRootAsync({
        storage: { adapter: 'memory' },
        idempotencyKey: HEADER,
      }),
    ],
    ...endpoints({ pay: recorded('pay'), refund: recorded('refund') }),
  });

  const requests = [
    call('Do.pay', { amount: 5 }),
    call('Do.pay', { amount: 7 }),
    call('Do.refund', { amount: 9 }),
  ];
  const results = ['pay 5', 'pay 7', 'refund 9'];
  const items = results.map((result) => success(result));

  it.each([false, true])(
    'runs each call once, and replays each (parallel: %s)',
    async (parallel) => {
      const key = { [HEADER]: crypto.randomUUID() };
      expect(await app.batch({ parallel, requests }, key)).toEqual(items);
      expect(ran.toSorted()).toEqual(results);

      expect(await app.batch({ parallel, requests }, key)).toEqual(items);
      expect(ran.toSorted()).toEqual(results);
    },
  );
});
