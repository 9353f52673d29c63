import { Controller, HttpCode, Post } from '@nestjs/common';
import { Cacheable } from '@type-cacheable/core';
import { Keyv } from 'keyv';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { withApp } from '../../support/app.js';
import { everyWay, succeeded } from './support/ways.js';

describe.each(everyWay)(
  '@Cacheable with a JSON store on $way, on $adapter',
  ({ adapter, way, ask }) => {
    function askThrice(find, test) {
      const store = new Keyv();
      const client = {
        get: (key) => store.get(key),
        set: (key, value) => store.set(key, value),
        getClientTTL: () => 0,
      };
      const cached = () => Cacheable({ client, cacheKey: 'post' });
      @Controller('do')
      class PostsController {
        @Post('find') @HttpCode(200) @cached() find() {
          return find();
        }
      }
      @ActionService('Do')
      class PostsService {
        @Action({ unchecked: true }) @cached() find() {
          return find();
        }
      }
      return withApp(
        adapter,
        { controllers: [PostsController], providers: [PostsService] },
        async (app) => {
          test([await ask(app, 'find'), await ask(app, 'find'), await ask(app, 'find')], app.logs);
        },
      );
    }
    const failure = Jsend.fail('Gone', { code: 404 });
    const gone = { status: 'fail', data: 'Gone', code: 404 };
    const refused = { ...gone, statusCode: 404 };

    it('gives a returned failure back as data, with one warning that names the method', () =>
      askThrice(
        () => failure,
        (answers, logs) => {
          expect(answers).toEqual([refused, succeeded(gone), succeeded(gone)]);
          const host = way === 'a route' ? 'PostsController' : 'PostsService';
          const text = expect.stringMatching(
            `^${host}.find: .*"data":{"status":"fail".*@Cacheable`,
          );
          expect(logs).toMatchObject([{ level: 'warn', text }]);
        },
      ));

    it('keeps a failure that is thrown, as the warning advises', () =>
      askThrice(
        () => Promise.reject(failure),
        (answers, logs) => expect([answers, logs]).toEqual([[refused, refused, refused], []]),
      ));
  },
);
