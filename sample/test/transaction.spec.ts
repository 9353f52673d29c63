import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Action, ActionService } from 'nestjs-jsend';
import request from 'supertest';
import { AppModule } from '../app.module.js';
import { transactionHooks } from '../batch/transaction.js';
import { database } from '../database/database.js';

@ActionService('Careless')
class CarelessService {
  @Action()
  async ignoreDuplicate() {
    await database.query(`insert into posts (id, title, body) values (1, '', '')`).catch(String);
  }
}

describe("the blog's atomic batches", () => {
  let app: INestApplication;

  beforeAll(async () => {
    const module = await Test.createTestingModule({
      imports: [AppModule],
      providers: [CarelessService],
    }).compile();
    app = module.createNestApplication({ logger: false });
    await app.listen(0, '127.0.0.1');
  });

  afterAll(() => app.close());

  async function postThen(title, call) {
    const create = { service: 'Posts', action: 'create', args: { title, body: 'Text' } };
    const { body } = await request(app.getHttpServer())
      .post('/batch')
      .send({ atomic: true, requests: [create, call] });
    const rows = await database.query('select id from posts where title = $1', [title]);
    return { items: body.data, stored: rows.length };
  }

  it('stores a batch that succeeds', async () => {
    expect(await postThen('Kept', { service: 'Posts', action: 'list' })).toMatchObject({
      items: [{ status: 'success' }, { status: 'success' }],
      stored: 1,
    });
  });

  it('stores nothing when middleware refuses a call', async () => {
    const args = { params: { id: 1 }, body: { title: 'Mine' } };
    expect(await postThen('Refused', { service: 'Editor', action: 'rename', args })).toMatchObject({
      items: [{ code: 'call_rolled_back_error' }, { statusCode: 401 }],
      stored: 0,
    });
  });

  it('tells code in a transaction from code outside it', async () => {
    const { transaction, inTransaction } = transactionHooks;
    expect(await inTransaction()).toBe(false);
    await transaction(async () => expect(await inTransaction()).toBe(true));
  });

  it('finds a database error that a call caught, before it commits', async () => {
    const lost = { status: 'error', code: 'transaction_lost_error', statusCode: 500 };
    expect(
      await postThen('Lost', { service: 'Careless', action: 'ignoreDuplicate' }),
    ).toMatchObject({
      items: [lost, lost],
      stored: 0,
    });
  });
});
