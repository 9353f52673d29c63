import { Inject, Module } from '@nestjs/common';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { BatchModule } from '../../../sample/batch/batch.module.js';
import { transactionHooks } from '../../../sample/batch/transaction.js';
import { Database } from '../../../sample/database/database.js';
import { DatabaseModule } from '../../../sample/database/database.module.js';
import { adapters, call, codes, useApp, withApp } from '../../support/app.js';
import { gate, sleep, until } from '../../support/async.js';

let pause;
let events;
beforeEach(() => {
  pause = gate();
  events = [];
});

@ActionService('Test')
class TestService {
  constructor(@Inject(Database) private readonly database) {}
  @Action() async pause() {
    events.push('paused');
    await pause.opened;
  }
  @Action() async writeLate() {
    await pause.opened;
    await this.database.query(`insert into posts (title, body) values ('late', '')`).then(
      () => events.push('written'),
      (error) => events.push(error.message),
    );
  }
  @Action() async breakCommit() {
    await this.database.query(
      'create temporary table once (n int unique deferrable initially deferred)',
    );
    await this.database.query('insert into once values (1), (1)');
  }
}
@Module({ imports: [DatabaseModule], providers: [TestService] })
class TestActionsModule {}

const create = (title) => call('Posts.create', { title, body: '' }, { id: 'post' });
const comment = (text) => call('Comments.add', { text }, { refs: { postId: 'post.id' } });
const failing = call('Posts.find', { id: -1 });
const ROLLED_BACK = 'call_rolled_back_error';

describe.each(adapters)("atomic batches on the sample's database, on %s", (adapter) => {
  const app = useApp(adapter, {
    jsend: { validation: true, batch: { ...transactionHooks, timeoutMs: 1000 } },
    imports: [BatchModule, TestActionsModule],
  });
  const atomic = async (...requests) => codes(await app.batch({ atomic: true, requests }));
  const rowsOf = async (text) =>
    (
      await app.app
        .get(Database)
        .query(
          'select 1 from posts where title = $1 union all select 1 from comments where text = $1',
          [text],
        )
    ).length;

  it('commit a post and its comment', async () => {
    expect(await atomic(create('kept'), comment('kept'))).toEqual(['success', 'success']);
    expect(await rowsOf('kept')).toBe(2);
    expect(await atomic()).toEqual([]);
  });

  it('leave neither row when the third call fails', async () => {
    expect(await atomic(create('undone'), comment('undone'), failing, comment('undone'))).toEqual([
      ROLLED_BACK,
      ROLLED_BACK,
      'POST_NOT_FOUND',
      'call_skipped_error',
    ]);
    expect(await rowsOf('undone')).toBe(0);
    expect(app.logs).toEqual([]);
  });

  it('do not mix with one another, or with a plain request', async () => {
    const doomed = atomic(create('doomed'), call('Test.pause'), comment('doomed'), failing);
    await until(() => events.length > 0);
    const others = Promise.all([
      atomic(create('other'), comment('other')),
      app.batch([create('plain')]),
    ]);
    await sleep(30);
    pause.open();
    await Promise.all([doomed, others]);
    expect(await Promise.all(['doomed', 'other', 'plain'].map(rowsOf))).toEqual([0, 2, 1]);
  });

  it('commit nothing of a call that timed out, even when it writes later', async () => {
    expect(await atomic(create('slow'), call('Test.writeLate'))).toEqual([
      ROLLED_BACK,
      'call_timeout_error',
    ]);
    pause.open();
    await until(() => events.length > 0);
    // The rollback waits for the method, so its write is inside the transaction.
    expect(events).toEqual(['written']);
    expect([await rowsOf('slow'), await rowsOf('late')]).toEqual([0, 0]);
  });

  it('report no success when the commit fails', async () => {
    expect(await atomic(create('uncommitted'), call('Test.breakCommit'))).toEqual([
      '23505',
      '23505',
    ]);
    expect(await rowsOf('uncommitted')).toBe(0);
    expect(app.logs).toHaveLength(1);
  });
});

describe('the transaction hook', () => {
  @ActionService('S')
  class Service {
    @Action() async ok() {
      events.push('ok');
      return Jsend.success(1, { headers: { 'x-ok': 'yes' } });
    }
    @Action() async slow() {
      await sleep(20);
    }
    @Action() flaky() {
      events.push('flaky');
      if (events.length < 3) throw Object.assign(new Error('Retry'), { code: '40001' });
    }
  }
  const send = (transaction, ...actions) =>
    withApp(
      'express',
      { jsend: { batch: { transaction } }, providers: [Service] },
      async ({ http, logs }) => {
        const { body, headers } = await http
          .post('/batch')
          .send({ atomic: true, requests: actions.map((name) => call(`S.${name}`)) })
          .expect(200);
        await sleep(40);
        return { items: body.data, headers, logs };
      },
    );

  it('gets the request, and may retry on the cause of a failure', async () => {
    const retrying = (run, request) =>
      run().catch(({ cause }) => request.method === 'POST' && cause.code === '40001' && run());
    expect(codes((await send(retrying, 'ok', 'flaky')).items)).toEqual(['success', 'success']);
  });

  it('cannot turn a failure into a success, or keep the headers of undone calls', async () => {
    const { items, headers } = await send((run) => run().catch(() => undefined), 'ok', 'flaky');
    expect(codes(items)).toEqual([ROLLED_BACK, '40001']);
    expect(headers['x-ok']).toBeUndefined();
  });

  it('has a failed rollback logged', async () => {
    const { logs } = await send(
      (run) => run().catch(() => Promise.reject(new Error('Lost'))),
      'flaky',
    );
    expect(logs[1].text).toMatch(/could not be rolled back[^]*Lost/);
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('No pool');
      },
      'No pool',
    ],
    ['never calls run', async () => undefined, 'must call run() and wait for it'],
    [
      'does not wait for run',
      async (run) => {
        run();
      },
      'must call run() and wait for it',
    ],
  ])('fails every call if it %s', async (_name, transaction, cause) => {
    const item = {
      status: 'error',
      code: 'service_call_error',
      statusCode: 500,
      message: expect.stringContaining(cause),
    };
    expect((await send(transaction, 'slow', 'ok')).items).toEqual([item, item]);
    expect(events).toEqual([]);
  });
});
