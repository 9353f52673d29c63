import { setTimeout as wait } from 'node:timers/promises';
import { Injectable, UnauthorizedException } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { adapters, call } from '../support/app.js';
import { postStreamed, statuses } from '../support/batch.js';
import { Article, Locked, outcomes, PostsController } from './posts.controller.js';
import { versions, withWatchedApp } from './watched-app.js';

@Injectable()
@ActionService('Library')
class LibraryService {
  @Action({ args: { how: { type: 'String' } } })
  @ApiOkResponse({ type: Article })
  @ApiFail(Locked)
  async find({ how }) {
    await wait(1);
    return outcomes[how]();
  }
}

const callers = {
  'Library.find': (how) => call('Library.find', { how }),
  'Posts.find': (how) => call('Posts.find', { params: { how } }),
};
const both = (...hows) => Object.values(callers).flatMap((callFor) => hows.map(callFor));
const FAULTY = ['wrong', 'leak', 'lockedLeak', 'conflict'];
const problemsOf = (route) => [
  `wrong-body ${route} 200 $.data.id has the type string, but must be number.`,
  `undocumented-key ${route} 200 $.data.author.passwordHash is not listed in its schema.`,
  expect.stringContaining(`undocumented-key ${route} 423 $.data.passwordHash is not listed`),
  expect.stringMatching(`^undocumented-failure ${route} 409 .* at .*posts.controller.ts:\\d+\\.$`),
];
const expected = Object.keys(callers).flatMap(problemsOf);

const withActions = (adapter, config, test) =>
  withWatchedApp(
    adapter,
    { controllers: [PostsController], providers: [LibraryService], ...config },
    test,
  );

describe.each(adapters.map((adapter, index) => [adapter, versions.at(-1 - index)]))(
  'on %s, with OpenAPI %s',
  (adapter, openapi) => {
    it('checks the items of a buffered batch, and no more than an action can list', () => {
      const jsend = { validation: true, batch: { transaction: (run) => run() } };
      const setup = (app) =>
        app.use((request, _response, next) =>
          next(/refused/.test(request.originalUrl) ? new UnauthorizedException() : undefined),
        );
      return withActions(adapter, { openapi, jsend, setup }, async ({ batch, http, news }) => {
        const items = await batch([
          ...both('good', 'locked', 'crash'),
          call('Library.find', { how: 1 }),
          call('Library.nothing'),
          { service: 'Library', action: 'find', arguments: {} },
          call('Posts.add', { body: {} }),
          call('Posts.hidden', { params: { how: 'conflict' } }),
          callers['Posts.find']('refused'),
        ]);
        expect(statuses(items).slice(6)).toEqual([412, 404, 400, 412, 409, 401]);
        const undone = await batch({ atomic: true, requests: both('wrong', 'locked') });
        expect(statuses(undone)).toEqual([424, 423, 424, 424]);
        await http.post('/batch').send({}).expect(400);
        expect(news()).toEqual([]);
        await batch(both(...FAULTY));
        expect(news()).toEqual(expected);
      });
    });

    it('checks the items and the lines of a streamed batch', () => {
      const edit = ({ components }) => {
        components.schemas.BatchSuccessLine.required.push('id');
      };
      return withActions(adapter, { openapi, edit }, async ({ url, news }) => {
        await (await postStreamed(url, both(...FAULTY))).rest();
        expect(news()).toEqual([...expected, 'wrong-body POST /batch 200 $.id is missing.']);
      });
    });
  },
);

it.each([
  { strict: true },
  { failAsError: true, alwaysOk: true },
  { strict: true, failAsError: true },
  { batch: { middleware: 'call' } },
])('tells the fails of an action apart under %j', (jsend) =>
  withActions('express', { jsend }, async ({ batch, news }) => {
    await batch(both('good', 'locked', 'crash'));
    expect(news()).toEqual([]);
    await batch(both(...FAULTY));
    expect(news()).toEqual(expected);
  }),
);

it('checks the items of ActionDispatcher', () =>
  withActions('express', {}, async ({ app, news }) => {
    await app.get(ActionDispatcher).handleRequests(null, FAULTY.map(callers['Library.find']));
    expect(news()).toEqual(problemsOf('Library.find'));
  }));
