import { applyDecorators, Body, Controller, Post } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { call } from '../../../support/app.js';

// A scenario declares and calls its actions through one of these, and so runs on either kind.

const withEntries = (kind) => ({
  ...kind,
  debit: kind.call('Bank.add', { account: 'ada', amount: -10 }),
  credit: kind.call('Bank.add', { account: 'bob', amount: 10 }),
});

export const services = withEntries({
  name: 'services',
  Actions: ActionService,
  Action,
  Args: () => () => undefined,
  call,
  listedIn: 'providers',
});

export const routes = withEntries({
  name: 'routes',
  Actions: (name) => applyDecorators(ActionService(name), Controller(name)),
  Action: () => (target, key, descriptor) =>
    applyDecorators(Action(), Post(key))(target, key, descriptor),
  Args: Body,
  call: (name, body, rest) => call(name, body && { body }, rest),
  listedIn: 'controllers',
});
