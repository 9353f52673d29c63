import { APP_GUARD } from '@nestjs/core';
import { PassportModule } from '@nestjs/passport';
import {
  EnhancersController,
  JwtStrategy,
  MaintenanceGuard,
  RefreshStrategy,
} from './apps/enhancers.js';
import { inferApp } from './command.js';
import {
  dataOf,
  itListsWhatIsSent,
  listedFailures,
  sentFailures,
  useInferredApp,
} from './inferred-app.js';

const { metadata, stdout } = inferApp('enhancers');
const running = useInferredApp('express', metadata, {
  imports: [PassportModule.register({})],
  controllers: [EnhancersController],
  providers: [JwtStrategy, RefreshStrategy, { provide: APP_GUARD, useClass: MaintenanceGuard }],
});

itListsWhatIsSent(running, {
  '/open': ['423 423'],
  '/owner': ['403 403', '423 423'],
  '/bare-passport': ['401 401', '410 410', '423 423'],
  '/own-passport': ['401 401', '410 410', '423 423'],
  '/optional-passport': ['423 423'],
  '/once': ['409 409', '423 423'],
  '/pipes': ['406 406', '423 423'],
  '/parsed': ['400 400', '423 423'],
  '/tenant': ['400 400', '423 423'],
});

it('lists what the guard of a mixin throws, and leaves room for more', async () => {
  expect(await sentFailures(running, '/paid')).toEqual(['402 402', '423 423']);
  expect(listedFailures(running.document, '/paid')).toEqual(
    expect.arrayContaining(['402 402', '402 *']),
  );
});

it('lists the refusals of an upload', async () => {
  await running.http.get('/upload').attach('other', Buffer.from('a'), 'a.txt').expect(400);
  await running.http.get('/upload').attach('file', Buffer.from('long'), 'a.txt').expect(413);
  expect(listedFailures(running.document, '/upload')).toEqual(['400 400', '413 413', '423 423']);
});

it.each([
  ['/wrapped', 'any'],
  ['/renamed', 'any'],
  ['/copied', '{ id: number }'],
  ['/cloned', '{ id: number }'],
])('types %s as %s, by what its interceptor does', async (path, type) => {
  await running.http.get(path).expect(200);
  expect(dataOf(running.document, path)).toBe(type);
});

it('reports the interceptors that cost a type', () => {
  expect(stdout.match(/\w+(?= may change results)/g)).toEqual([
    'WrappingInterceptor',
    'RenamingInterceptor',
  ]);
});
