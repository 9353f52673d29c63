import { Body, Controller, Post } from '@nestjs/common';
import { MinLength } from 'class-validator';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { createJsendClient, fieldErrors, JsendTransportError } from 'nestjs-jsend/client';
import { adapters, useApp } from '../support/app.js';
import { rejection } from '../support/client.js';

class PostDto {
  @MinLength(3, { message: 'is too short' }) title: string;
}

@ActionService('S')
class Service {
  @Action() byClass(post: PostDto) {
    return post;
  }
  @Action({ args: { title: { type: 'Number' } } }) byDefinition() {}
  @Action({ unchecked: true }) fail({ data, code }) {
    throw Jsend.fail(data, { code });
  }
}

@Controller()
class Routes {
  @Post('posts') create(@Body() post: PostDto) {
    return post;
  }
  @Post('locked') locked() {
    return Jsend.fail({ by: 'Ada' }, { code: 'LOCKED' });
  }
  @Post('down') down() {
    return Jsend.error('Down', { code: 'LOCKED', data: { db: ['is down'] } });
  }
}

const useClient = (adapter, options) => {
  const jsend = { validation: true, ...options };
  const app = useApp(adapter, { jsend, providers: [Service], controllers: [Routes] });
  return () => createJsendClient({ baseUrl: app.url });
};
const fieldsOf = (calls) => Promise.all(calls.map((call) => rejection(call).then(fieldErrors)));

describe.each(adapters)("the client's fails on %s", (adapter) => {
  describe.each([
    {},
    { strict: true },
    { failAsError: true },
    { alwaysOk: true, failStatus: 422, validation: { messages: 'first' } },
  ])('fieldErrors, under %j', (options) => {
    const connect = useClient(adapter, options);

    it('gives lists of messages, from a route or an action', async () => {
      const client = connect();
      const { byClass, byDefinition } = client.actions.S;
      const post = { title: 'a' };
      expect(
        await fieldsOf([client.post('/posts', post), byClass(post), byDefinition(post)]),
      ).toEqual([
        { title: ['is too short'] },
        { title: ['is too short'] },
        { title: ['must be a number'] },
      ]);
    });

    it('gives nothing for other failures', async () => {
      const client = connect();
      const fails = ['No', null, ['a'], {}, { left: 0 }, { a: [1] }].map((data) =>
        client.actions.S.fail({ data }),
      );
      const calls = [...fails, client.get('/nowhere'), client.post('/down')];
      expect(await fieldsOf(calls)).toEqual(calls.map(() => undefined));
    });
  });

  describe('by default', () => {
    const connect = useClient(adapter);

    it("takes no fail of the app's for a validation failure, whatever its data", async () => {
      const error = await rejection(connect().post('/locked'));
      for (const other of [error, new JsendTransportError('No'), new Error('No'), null]) {
        expect(fieldErrors(other)).toBeUndefined();
      }
    });

    it("knows a route's or an action's fail by its code", async () => {
      const { isFail, post, actions } = connect();
      const errors = await Promise.all(
        [
          post('/locked'),
          actions.S.fail({ code: 'LOCKED' }),
          post('/posts', {}),
          post('/down'),
        ].map(rejection),
      );
      expect(errors.map((error) => isFail(error, 'LOCKED'))).toEqual([true, true, false, false]);
    });
  });
});
