import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UnauthorizedException } from '@nestjs/common';
import { adapters, withApp } from '../support/app.js';
import { outcomes, PostsController } from './posts.controller.js';
import { useWatchedApp, versions, withWatchedApp } from './watched-app.js';

const source = readFileSync(join(__dirname, 'posts.controller.ts'), 'utf8').split('\n');
const placeOf = (text) =>
  `${join('test/contract/posts.controller.ts')}:${source.findIndex((it) => it.includes(text)) + 1}`;
const UNLISTED = 'The operation does not list the status code of this failure.';

const config = {
  controllers: [PostsController],
  jsend: { validation: true, legacy: { when: ({ headers }) => 'x-old' in headers } },
  setup: (app) =>
    app.use((request, _response, next) =>
      next('x-refuse' in request.headers ? new UnauthorizedException() : undefined),
    ),
};

describe.each(adapters.map((adapter, index) => [adapter, versions[index]]))(
  'on %s, with OpenAPI %s',
  (adapter, openapi) => {
    const running = useWatchedApp(adapter, { ...config, openapi });
    const newsOf = async (path, status) => {
      await running.http.get(`/posts/${path}`).expect(status);
      return running.news();
    };

    it('finds nothing in what the document describes', async () => {
      const statuses = { good: 200, missing: 404, locked: 423, crash: 500, empty: 204 };
      for (const [how, status] of Object.entries(statuses)) await newsOf(how, status);
      await running.http.post('/posts').send({ title: 1 }).expect(412);
      await running.http.head('/posts/good').expect(200);
      expect(running.contract.problems()).toEqual([]);
      expect(running.contract.assertKept()).toBeUndefined();
    });

    it('ignores what is no JSend response of a documented route', async () => {
      const { http } = running;
      await http.get('/nowhere').expect(404);
      await http.delete('/posts/good').expect(404);
      for (const path of ['skipped/', 'hidden/']) {
        await http.get(`/posts/${path}wrong`).expect(200);
        await http.get(`/posts/${path}conflict`).expect(409);
      }
      await http.get('/posts/wrong').set('x-old', '1').expect(200);
      await http.get('/posts/conflict').set('x-old', '1').expect(409);
      await http.get('/posts/file').expect(200, { id: '1' });
      await http.get('/posts/own').expect(200);
      await http.get('/posts/filtered/other').expect(409);
      expect(running.contract.problems()).toEqual([]);
    });

    it('asks no handler to list a failure of a body parser or middleware', async () => {
      const { http } = running;
      await http.post('/posts').type('json').send('{').expect(400);
      await http.get('/posts/good').set('x-refuse', '1').expect(401);
      expect(running.news()).toEqual([]);
    });

    it('lists a wrong body once', async () => {
      await running.http.get('/posts/wrong');
      await running.http.get('/posts/wrong?again');
      expect(running.contract.problems()).toEqual([
        {
          kind: 'wrong-body',
          route: 'GET /posts/{how}',
          statusCode: 200,
          message: '$.data.id has the type string, but must be number.',
        },
      ]);
      running.news();
    });

    it('finds a key that the schema does not list', async () => {
      expect(await newsOf('leak', 200)).toEqual([
        'undocumented-key GET /posts/{how} 200 $.data.author.passwordHash is not listed in its schema.',
      ]);
      expect(await newsOf('lockedLeak', 423)).toEqual([
        `undocumented-key GET /posts/{how} 423 $.data.passwordHash is not listed in its schema. Locked was thrown at ${placeOf('lockedLeak:')}.`,
      ]);
    });

    it('names the place of a failure that only default covers', async () => {
      await running.http.head('/posts/conflict').expect(409);
      expect(running.news()).toEqual([
        `undocumented-failure GET /posts/{how} 409 ${UNLISTED} ConflictException was thrown at ${placeOf('conflict:')}.`,
      ]);
      expect(await newsOf('conflict', 409)).toEqual([]);
    });

    it("finds a returned failure, a guard's refusal and the JSend of the app's filter", async () => {
      expect(await newsOf('returned', 402)).toEqual([
        `undocumented-failure GET /posts/{how} 402 ${UNLISTED}`,
      ]);
      expect(await newsOf('guarded', 403)).toEqual([
        expect.stringMatching(/^undocumented-failure GET \/posts\/guarded 403 .*Forbidden/),
      ]);
      expect(await newsOf('filtered/jsend', 410)).toEqual([
        `undocumented-failure GET /posts/filtered/{how} 410 ${UNLISTED}`,
      ]);
    });

    it('finds a code or a success that the status codes do not cover', async () => {
      expect(await newsOf('otherCode', 423)).toEqual([
        expect.stringMatching(/^wrong-body .* 423 \$\.code /),
      ]);
      expect(await newsOf('accepted', 202)).toEqual([
        'wrong-body GET /posts/{how} 202 $ is a success with a status code that the operation does not list.',
      ]);
    });

    it('throws an error that lists each problem, and no value', async () => {
      await running.http.get('/posts/wrong');
      const { problems, assertKept } = running.contract;
      for (const { kind, route, statusCode, message } of problems())
        expect(assertKept).toThrow(`- ${route} ${statusCode} ${kind}: ${message}`);
      expect(assertKept).not.toThrow(/secret/i);
    });

    it('changes no response, even if no schema can be compiled', async () => {
      const answersOf = async ({ http }) => {
        const answers = [];
        for (const how of [...Object.keys(outcomes), 'guarded', 'own']) {
          const { status, text, headers } = await http.get(`/posts/${how}`);
          answers.push({ status, text, headers: { ...headers, date: undefined } });
        }
        return answers;
      };
      const plain = await withApp(adapter, config, answersOf);
      expect(await answersOf(running)).toEqual(plain);
      const edit = (document) => ({ ...document, components: {} });
      await withWatchedApp(adapter, { ...config, edit }, async (broken) => {
        expect(await answersOf(broken)).toEqual(plain);
        expect(broken.news()[0]).toBe(
          'wrong-body GET /posts/{how} 200 The body cannot be checked. The document has nothing at #/components/schemas/ArticleSuccess.',
        );
      });
    });
  },
);
