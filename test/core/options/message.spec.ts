import { AsyncLocalStorage } from 'node:async_hooks';
import { Body, Controller, Get, NotFoundException, Post } from '@nestjs/common';
import { IsString } from 'class-validator';
import { Action, ActionService, Jsend, JsendFieldException, SkipJsend } from 'nestjs-jsend';
import { adapters, call, success, useApp } from '../../support/app.js';
import { fourTimes, throwing, useEveryWay } from '../../support/every-way.js';
import { Taken } from '../exceptions/exceptions.fixtures.js';

const shout = ({ message = 'Done' }) => `${message}!`;
const missing = new NotFoundException('No post');
const notFound = (text) => ({
  statusCode: 404,
  status: 'fail',
  code: 404,
  message: text,
  data: text,
});

let hook;
const message = (context) => hook(context);
beforeEach(() => {
  hook = shout;
});

class Note {
  @IsString({ message: 'is no text' }) title: string;
}

const language = new AsyncLocalStorage();

@Controller('notes')
@ActionService('Notes')
class NotesController {
  @Post() @Action() create(@Body() note: Note) {
    return note;
  }
  @Get('bare') @SkipJsend() bare() {
    throw missing;
  }
}

@ActionService('Drafts')
class DraftsService {
  @Action() async create(note: Note) {
    await new Promise(setImmediate);
    return note;
  }
}

describe.each(adapters)('the message hook on %s', (adapter) => {
  describe('for a handler', () => {
    const mapException = (exception) => (exception === 'row' ? missing : undefined);
    const ways = useEveryWay(adapter, { message, mapException, exposeErrors: false });

    it('gives a success a message, once', async () => {
      await ways.expect(() => 'Done', {
        statusCode: 200,
        ...success('Done', { message: 'Done!' }),
      });
      await ways.expect(() => Jsend.success('Saved', { message: 'Saved' }), {
        statusCode: 200,
        ...success('Saved', { message: 'Saved!' }),
      });
    });

    it('changes data that is only a copy of the message', async () => {
      await ways.expect(throwing(missing), notFound('No post!'));
      await ways.expect(throwing(new Taken('Mine')), {
        ...notFound('Mine!'),
        statusCode: 409,
        code: 'TAKEN',
      });
    });

    it('keeps any other data, of a thrown or a returned fail', async () => {
      const reply = Jsend.fail('Details', { message: 'No', statusCode: 404 });
      const envelope = { ...notFound('No!'), data: 'Details' };
      await ways.expect(throwing(reply), envelope);
      await ways.expect(() => reply, envelope);
    });

    it('sees the message that would be sent, and not a hidden one', async () => {
      expect(await ways.ask(throwing(new Error('Secret')))).toMatchObject(
        fourTimes({ status: 'error', message: 'Internal server error!' }),
      );
    });

    it('is told of the envelope, the request and the exception before mapException', async () => {
      hook = jest.fn();
      await ways.ask(throwing('row'), { 'x-user': 'ada' });
      const failures = hook.mock.calls
        .map(([{ request, ...rest }]) => ({ user: request.headers['x-user'], ...rest }))
        .filter(({ status }) => status !== 'success');
      expect(failures).toEqual(
        fourTimes({ ...notFound('No post'), user: 'ada', exception: 'row' }),
      );
    });

    it('can show the first field error, and the field map then has its key', () => {
      hook = ({ status, data }) => (status === 'fail' ? Object.values(data)[0][0] : undefined);
      return ways.expect(throwing(new JsendFieldException({ email: 'is taken' })), {
        statusCode: 412,
        status: 'fail',
        code: 412,
        message: 'is taken',
        data: { email: ['is taken'] },
        fieldMap: true,
      });
    });

    it.each([undefined, null])('keeps the message if it returns %s', async (result) => {
      hook = () => result;
      await ways.expect(throwing(missing), notFound('No post'));
      await ways.expect(() => 1, { statusCode: 200, ...success(1) });
      expect(ways.logs()).toEqual([]);
    });

    it.each([
      ['throws', throwing(new Error('Broken')), 'Broken'],
      ['returns an object', () => ({ text: 'No' }), 'must return a string'],
      ['returns a promise', () => Promise.resolve('Late'), 'synchronous'],
      ['rejects', () => Promise.reject(new Error('Late')), 'synchronous'],
    ])('keeps the message, and logs the fault, if it %s', async (_name, faulty, logged) => {
      hook = faulty;
      await ways.expect(throwing(missing), notFound('No post'));
      await ways.expect(() => 1, { statusCode: 200, ...success(1) });
      expect(ways.logs()).toContainEqual(expect.stringMatching(`^error .*message[^]*${logged}`));
    });
  });

  describe('under strict', () => {
    const ways = useEveryWay(adapter, { message, strict: true });

    it("adds no key, but changes an error's message and a fail's copy", async () => {
      await ways.expect(() => 1, { statusCode: 200, ...success(1) });
      await ways.expect(throwing(missing), { statusCode: 404, status: 'fail', data: 'No post!' });
      await ways.expect(throwing(Jsend.error('Down', { code: 503 })), {
        statusCode: 503,
        status: 'error',
        message: 'Down!',
        code: 503,
      });
    });
  });

  describe('under failAsError', () => {
    const ways = useEveryWay(adapter, { message, failAsError: true });

    it('is told the kind that is sent', () => {
      hook = ({ status }) => status;
      return ways.expect(throwing(missing), { ...notFound('error'), status: 'error' });
    });
  });

  describe("for the module's own failures", () => {
    const app = useApp(adapter, {
      jsend: {
        message,
        validation: true,
        batch: { transaction: (run) => run(), inTransaction: () => true },
      },
      controllers: [NotesController],
      providers: [DraftsService],
      setup: (it) => it.use((request, _response, next) => language.run(request.headers.lang, next)),
    });
    const wrong = [call('Notes.create', { body: {} }), call('Drafts.create', {})];

    it("changes the pipe's message, and marks its field map", async () => {
      const data = { title: ['is no text'] };
      const { body } = await app.http.post('/notes').send({}).expect(412);
      for (const answer of [body, ...(await app.batch(wrong))])
        expect(answer).toMatchObject({ message: 'Validation failed!', data, fieldMap: true });
    });

    it('covers an unknown route, a batch and the items that a batch makes itself', async () => {
      const right = call('Drafts.create', { title: 'a' });
      const { body } = await app.http.post('/batch').send([call('No.such')]);
      const answers = [
        (await app.http.get('/nowhere').expect(404)).body,
        (await app.http.post('/batch').send({ requests: 1 }).expect(400)).body,
        body,
        ...body.data,
        ...(await app.batch({ atomic: true, requests: [right, wrong[1], right] })),
      ];
      expect(answers.filter((it) => !/[^!]!$/.test(it.message))).toEqual([]);
    });

    it("runs in each request's async context", async () => {
      hook = () => language.getStore();
      const requests = [...wrong, call('Drafts.create', { title: 'a' })];
      const messagesIn = async (lang) => {
        const { body } = await app.http.post('/notes').set({ lang }).send({});
        const items = await app.batch({ parallel: true, requests }, { lang });
        return [body, ...items].map((it) => it.message);
      };
      const languages = ['de', 'en'];
      expect(await Promise.all(languages.map(messagesIn))).toEqual(languages.map(fourTimes));
    });

    it('leaves a route that opts out alone', () =>
      app.http.get('/notes/bare').expect(404, missing.getResponse()));
  });
});
