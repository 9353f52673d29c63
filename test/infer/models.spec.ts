import { PGlite } from '@electric-sql/pglite';
import { databaseFails } from 'nestjs-jsend/database';
import * as app from './apps/models.js';
import { inferApp } from './command.js';
import { dataOf, itListsWhatIsSent, textOf, useInferredApp } from './inferred-app.js';

const { metadata } = inferApp('models');

describe('under a class serializer', () => {
  const running = useInferredApp('express', metadata, { controllers: [app.UsersController] });
  const schemaOf = (name) => textOf(running.document.components.schemas[name]);

  it('lists what is sent, and no excluded field', async () => {
    await running.http.get('/users/list').expect(200);
    const [, name] = /Array<(\w+)>/.exec(dataOf(running.document, '/users/list'));
    expect(schemaOf(name)).toBe('{ nick: string, initial: string, id: number, roles?: any }');
  });

  it("heeds a route's groups", async () => {
    await running.http.get('/users/admin').expect(200);
    expect(schemaOf(dataOf(running.document, '/users/admin'))).toContain('email: string');
  });

  it('makes an excluded field optional in a type that may or may not be an instance', async () => {
    await running.http.get('/users/omitted').expect(200);
    expect(dataOf(running.document, '/users/omitted')).toMatch(/hash\?: string/);
  });
});

describe('inherited handlers, and two classes of one name', () => {
  const running = useInferredApp('fastify', metadata, {
    controllers: [app.CatsController, app.DogsController, app.firstVersion(), app.secondVersion()],
    providers: [app.CatsService, app.DogsService],
  });

  itListsWhatIsSent(running, {
    '/cats/one': ['404 404'],
    '/dogs/one': ['410 410'],
    '/v1/status': ['404 404'],
    '/v2/status': ['409 409'],
  });

  it.each([
    ['/cats/one', '{ purrs: boolean }'],
    ['/dogs/one', '{ barks: boolean }'],
    ['/v1/status', 'number'],
    ['/v2/status', 'string'],
  ])('types %s as %s', (path, type) => {
    expect(dataOf(running.document, path)).toBe(type);
  });
});

describe('under databaseFails', () => {
  const database = new PGlite();
  beforeAll(() =>
    database.exec(`CREATE TABLE tags (id int PRIMARY KEY, parent int REFERENCES tags);
      INSERT INTO tags VALUES (1, NULL), (2, NULL), (3, 2)`),
  );
  afterAll(() => database.close());
  const running = useInferredApp('express', metadata, {
    jsend: { mapException: databaseFails() },
    controllers: [app.TagsController],
    providers: [{ provide: PGlite, useValue: database }],
  });

  itListsWhatIsSent(running, {
    '/tags/add': [
      '409 duplicate_value_error',
      '412 invalid_value_error',
      '412 missing_reference_error',
    ],
    '/tags/remove': ['409 still_referenced_error', '412 invalid_value_error'],
    '/tags/count': [],
  });
});
