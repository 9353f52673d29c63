import { Body, Controller, Post } from '@nestjs/common';
import { IsEmail } from 'class-validator';
import { Action, ActionService, Jsend, JsendFieldException } from 'nestjs-jsend';
import { createJsendClient, fieldErrors } from 'nestjs-jsend/client';
import { adapters, useApp } from '../support/app.js';
import { rejection } from '../support/client.js';

class SignUp {
  @IsEmail({}, { message: 'is no address' }) email: string;
}

@ActionService('Service')
class UsersService {
  @Action() signUp({ email }: SignUp) {
    if (email === 'locked@a.test') throw Jsend.fail({ by: ['Ada'] }, { code: 'LOCKED' });
    const message = email === 'own@a.test' ? 'Choose another' : undefined;
    throw new JsendFieldException({ email: 'is taken' }, { code: 'TAKEN', message });
  }
}

@Controller()
@ActionService('Route')
class UsersController {
  constructor(private readonly users: UsersService) {}

  @Post('users') @Action() signUp(@Body() body: SignUp) {
    this.users.signUp(body);
  }
}

const message = () => 'Ungültig';

describe.each(adapters)("fieldErrors for a service's field map, on %s", (adapter) => {
  describe.each([
    ['no options', {}],
    ['strict and message', { strict: true, message }],
    ['failAsError and message', { failAsError: true, message }],
    ["middleware: 'call' and message", { batch: { middleware: 'call' }, message }],
    ['one message and alwaysOk', { validation: { messages: 'first' }, alwaysOk: true }],
  ])('under %s', (_name, options) => {
    const app = useApp(adapter, {
      jsend: { validation: true, ...options },
      controllers: [UsersController],
      providers: [UsersService],
    });

    async function expectFields(email, fields) {
      const { post, actions } = createJsendClient({ baseUrl: app.url });
      const body = { email };
      const calls = [
        post('/users', body),
        actions.Service.signUp(body),
        actions.Route.signUp({ body }),
      ];
      const errors = await Promise.all(calls.map(rejection));
      expect(errors.map(fieldErrors)).toEqual([fields, fields, fields]);
    }

    it("reads it as it reads the pipe's, whatever the message", async () => {
      await expectFields('no', { email: ['is no address'] });
      await expectFields('ada@a.test', { email: ['is taken'] });
      await expectFields('own@a.test', { email: ['is taken'] });
    });

    if (!options.strict)
      it('takes no other fail for one', () => expectFields('locked@a.test', undefined));
  });
});
