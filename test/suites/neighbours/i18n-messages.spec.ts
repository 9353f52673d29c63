import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { NotFoundException } from '@nestjs/common';
import { AcceptLanguageResolver, I18nModule } from 'nestjs-i18n';
import { Fail, Jsend, JsendFieldException } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { endpoints } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';
import { succeeded, ways } from './support/ways.js';

const { i18nOptions, SignUpDto } = loadRecipe('sign-up.ts');

@Fail({ code: 'TAKEN' })
class Taken extends Error {}

// The pause lets the other language's request overtake this one.
const later = (create) => ({ run: () => setTimeout(10).then(create) });
const throwingLater = (exception) => later(() => Promise.reject(exception));

const config = {
  imports: [
    I18nModule.forRoot({
      fallbackLanguage: 'en',
      loaderOptions: { path: join(__dirname, 'translations') },
      resolvers: [AcceptLanguageResolver],
    }),
  ],
  ...endpoints({
    hello: later(() => Jsend.success(1, { message: 'users.hello' })),
    plain: later(() => 1),
    missing: throwingLater(new NotFoundException('users.missing')),
    noKey: throwingLater(new NotFoundException('No such post. Try again.')),
    group: throwingLater(new NotFoundException('users')),
    taken: throwingLater(new Taken('users.taken')),
    field: throwingLater(new JsendFieldException({ email: 'users.taken' })),
    signUp: { dto: SignUpDto, run() {} },
  }),
};

const [route, action] = ways;
const cases = adapters.flatMap((adapter) => [
  { adapter, ...route },
  { adapter, ...action },
  { adapter, ...action, way: "an action under middleware: 'call'", middleware: 'call' },
]);

describe.each(cases)('message with nestjs-i18n, on $way, on $adapter', (way) => {
  const jsend = { ...i18nOptions, batch: { middleware: way.middleware } };
  const app = useApp(way.adapter, { ...config, jsend });
  const inBoth = (name, input = {}) =>
    Promise.all(['de', 'en'].map((lang) => way.ask(app, name, input, { 'accept-language': lang })));
  const twice = (text) => ({ message: text, data: text });

  it("translates Nest's exception", async () =>
    expect(await inBoth('missing')).toMatchObject([
      { statusCode: 404, ...twice('Unbekanntes Konto.') },
      { statusCode: 404, ...twice('No such user.') },
    ]));

  it('translates a @Fail() class', async () =>
    expect(await inBoth('taken')).toMatchObject([
      { code: 'TAKEN', ...twice('ist vergeben') },
      { code: 'TAKEN', ...twice('is taken') },
    ]));

  it('translates a success, and gives a plain result no message', async () => {
    expect(await inBoth('hello')).toEqual([
      succeeded(1, { message: 'Hallo' }),
      succeeded(1, { message: 'Hello' }),
    ]);
    expect(await inBoth('plain')).toEqual([succeeded(1), succeeded(1)]);
  });

  it("translates a service's field map and the pipe's, with their message", async () => {
    const [de, en] = ['Ungültige Eingabe', 'Check your input'].map((message) => ({
      message,
      fieldMap: true,
    }));
    expect(await inBoth('field')).toMatchObject([
      { ...de, data: { email: ['ist vergeben'] } },
      { ...en, data: { email: ['is taken'] } },
    ]);
    expect(await inBoth('signUp', { password: 'short' })).toMatchObject([
      { ...de, data: { password: ['password braucht 8 Zeichen'] } },
      { ...en, data: { password: ['password needs 8 characters'] } },
    ]);
  });

  it('leaves a message that is no key', async () => {
    expect((await inBoth('noKey'))[0]).toMatchObject(twice('No such post. Try again.'));
    expect(app.logs).toEqual([]);
    expect((await inBoth('group'))[0]).toMatchObject(twice('users'));
  });

  if (way.ask === action.ask)
    it('translates each item of two parallel batches', async () => {
      const requests = ['hello', 'missing', 'taken'].map((name) => call(`Do.${name}`, {}));
      const batches = await Promise.all(
        ['de', 'en'].map((it) =>
          app.batch({ parallel: true, requests }, { 'accept-language': it }),
        ),
      );
      expect(batches.map((items) => items.map(({ message }) => message))).toEqual([
        ['Hallo', 'Unbekanntes Konto.', 'ist vergeben'],
        ['Hello', 'No such user.', 'is taken'],
      ]);
    });
});
