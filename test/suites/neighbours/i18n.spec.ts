import { join } from 'node:path';
import { Controller, Get, NotFoundException } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsEmail, ValidateNested } from 'class-validator';
import { AcceptLanguageResolver, I18nContext, I18nModule, QueryResolver } from 'nestjs-i18n';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, call, useApp, withApp } from '../../support/app.js';
import { dataOf } from '../../support/batch.js';
import { endpoints, throwing } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';
import { everyWay, succeeded } from './support/ways.js';

const { i18nOptions, SignUpDto } = loadRecipe('sign-up.ts');

class TeamDto {
  @IsEmail() email;
  @ValidateNested({ each: true }) @Type(() => SignUpDto) members;
}

const t = (key) => I18nContext.current().t(key);
const german = { 'accept-language': 'de' };

describe.each(everyWay)('nestjs-i18n on $way, on $adapter', ({ adapter, ask }) => {
  const config = {
    imports: [
      I18nModule.forRoot({
        fallbackLanguage: 'en',
        loaderOptions: { path: join(__dirname, 'translations') },
        resolvers: [AcceptLanguageResolver],
      }),
    ],
    ...endpoints({
      hello: { run: () => t('users.hello') },
      missing: { run: throwing(() => new NotFoundException(t('users.missing'))) },
      signUp: { dto: SignUpDto, run: () => 'Welcome' },
      team: { dto: TeamDto, run() {} },
    }),
  };
  const app = useApp(adapter, { ...config, jsend: i18nOptions });

  it("gives a handler the request's language", async () => {
    expect(await ask(app, 'hello', {}, german)).toEqual(succeeded('Hallo'));
    expect(await ask(app, 'missing', {}, german)).toMatchObject({
      statusCode: 404,
      message: 'Unbekanntes Konto.',
    });
  });

  it('translates the field map of each request into its own language', async () => {
    const answers = await Promise.all(
      [german, {}].map((headers) => ask(app, 'signUp', { password: 'hunter2' }, headers)),
    );
    expect(answers).toMatchObject([
      { status: 'fail', statusCode: 412, data: { password: ['password braucht 8 Zeichen'] } },
      { status: 'fail', statusCode: 412, data: { password: ['password needs 8 characters'] } },
    ]);
    expect(await ask(app, 'signUp', { password: 'long enough' })).toEqual(succeeded('Welcome'));
  });

  it('translates nested fields, and leaves a message that is no key', async () => {
    const team = { email: 'no', members: [{ password: 'hunter2' }] };
    expect((await ask(app, 'team', team, german)).data).toEqual({
      email: ['email must be an email'],
      'members.0.password': ['password braucht 8 Zeichen'],
    });
    expect(app.logs).toEqual([]);
  });

  it.each(['hunt|"}', 'hu\n$&', '$value', { hunt: '|{' }])(
    'neither sends nor logs the value %j',
    async (password) => {
      const answer = await ask(app, 'signUp', { password }, german);
      expect(answer.data).toEqual({ password: [expect.stringMatching(/^password braucht/)] });
      expect(JSON.stringify([answer, app.logs])).not.toMatch(/hu|\$value/);
    },
  );

  it('sends the key without the value where the recipe is not used', () =>
    withApp(adapter, { ...config, jsend: { validation: true } }, async (own) => {
      const answer = await ask(own, 'signUp', { password: 'hunter2' });
      expect(answer.data).toEqual({ password: ['validation.short'] });
      expect(JSON.stringify(answer)).not.toContain('hunter2');
    }));
});

@ActionService('Greetings')
@Controller('greetings')
class GreetingsController {
  @Action() @Get() async hello() {
    await new Promise(setImmediate);
    return t('users.hello');
  }
}

describe.each(adapters)("nestjs-i18n with `lang` in a call's query, on %s", (adapter) => {
  const app = useApp(adapter, {
    jsend: { batch: { transaction: (run) => run(), inTransaction: () => true } },
    imports: [
      I18nModule.forRoot({
        fallbackLanguage: 'en',
        loaderOptions: { path: join(__dirname, 'translations') },
        resolvers: [new QueryResolver(['lang'])],
      }),
    ],
    controllers: [GreetingsController],
  });

  it.each([{}, { parallel: true }, { atomic: true }])(
    "gives each call its own language, and none the batch's (%j)",
    async (mode) => {
      await app.http.get('/greetings?lang=de').expect(200, { status: 'success', data: 'Hallo' });
      const requests = ['en', 'de', undefined].map((lang) =>
        call('Greetings.hello', { query: { lang } }),
      );
      const { body } = await app.http.post('/batch?lang=de').send({ ...mode, requests });
      expect(dataOf(body.data)).toEqual(['Hello', 'Hallo', 'Hello']);
    },
  );
});
