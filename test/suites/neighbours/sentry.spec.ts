// The app has a process of its own: Sentry instruments Nest through Node's module loader, which Jest
// does not use, and its listeners would outlive this file.
import { once } from 'node:events';
import supertest from 'supertest';
import { adapters, call } from '../../support/app.js';
import { until } from '../../support/async.js';
import { startServer } from '../../support/server-process.mjs';
import { buildApp } from './sentry-app/build.js';
import { recipeFile } from './support/recipes.js';
import { ways } from './support/ways.js';

const cwd = buildApp([recipeFile('sentry.options.ts'), recipeFile('span.options.ts')]);

describe.each(adapters)('@sentry/nestjs by the recipes, on %s', (adapter) => {
  let server;
  const app = { batch: async (body) => (await app.http.post('/batch').send(body)).body.data };

  /** What the transport got of this kind, since it was last asked. */
  async function received(kind) {
    server.child.send('flush');
    const [items] = await once(server.child, 'message');
    return items.filter(([{ type }]) => type === kind).map(([, payload]) => payload);
  }

  beforeAll(async () => {
    const args = ['--import', './instrument.js', 'main.js', adapter];
    server = await startServer(args, { cwd, ipc: true });
    app.http = supertest(server.url);
  }, 120_000);
  beforeEach(() => received());
  afterAll(() => server?.stop());

  describe.each(ways)('on $way', ({ way, ask }) => {
    it.each(['handler', 'guard', 'thrownReply', 'returnedReply', 'exception'])(
      'reports the real error of %s, once',
      async (name) => {
        expect(await ask(app, name)).toMatchObject({ status: 'error', statusCode: 500 });
        const events = await received('event');
        expect(events).toHaveLength(1);
        const [{ exception, tags = {} }] = events;
        expect(exception.values[0]).toMatchObject({ type: 'RangeError', value: 'Pool is empty' });
        expect(exception.values[0].stacktrace.frames.at(-1).function).toContain('cause');
        expect([tags.service, tags.action]).toEqual(
          way === 'an action' ? ['Do', name] : [undefined, undefined],
        );
      },
    );

    it('reports the message of a thrown reply with no cause', async () => {
      await ask(app, 'noCause');
      expect(await received('event')).toMatchObject([
        { exception: { values: [{ value: 'Down' }] } },
      ]);
    });

    it('reports no fail', async () => {
      expect(await ask(app, 'refused')).toMatchObject({ status: 'fail', statusCode: 403 });
      expect(await received('event')).toEqual([]);
    });
  });

  it('gives each call a span with its own work and outcome, also when calls overlap', async () => {
    const requests = ['first', 'second', 'refused', 'handler'].map((name) =>
      call(`Do.${name}`, {}),
    );
    await app.batch({ parallel: true, requests });

    const spans = [];
    const named = (name) => spans.find((span) => span.name === name);
    const ancestry = (span) =>
      span ? [span, ...ancestry(spans.find(({ span_id }) => span_id === span.parent_span_id))] : [];
    await until(async () => {
      spans.push(...(await received('span')).flatMap(({ items }) => items));
      return ancestry(named('Do.first')).at(-1)?.is_segment;
    });
    const callsAbove = (name) =>
      ancestry(named(name))
        .map((span) => span.name)
        .filter((above) => above.startsWith('Do.'));
    const outcome = ({ status, attributes }) => [status, attributes['jsend.status'].value];

    // Sentry's own instrumentation of Nest is at work too.
    expect(spans.map(({ attributes }) => attributes['sentry.origin']?.value)).toContainEqual(
      expect.stringMatching(/^auto\..*nestjs/),
    );
    expect(callsAbove('query of first')).toEqual(['Do.first']);
    expect(callsAbove('guard of second')).toEqual(['Do.second']);
    expect(requests.map(({ action }) => outcome(named(`Do.${action}`)))).toEqual([
      ['ok', 'success'],
      ['ok', 'success'],
      ['ok', 'fail'],
      ['error', 'error'],
    ]);
  });
});
