import { CatStore, ControlFlowController, SmtpMailer, Store } from './apps/control-flow.js';
import { inferApp } from './command.js';
import { itListsWhatIsSent, useInferredApp } from './inferred-app.js';

const { metadata, stdout } = inferApp('control-flow');
const running = useInferredApp('express', metadata, {
  controllers: [ControlFlowController],
  providers: [
    { provide: Store, useClass: CatStore },
    { provide: 'mailer', useClass: SmtpMailer },
  ],
});

describe('try and catch', () => {
  itListsWhatIsSent(running, {
    '/awaited': ['404 404', '409 409'],
    '/caught': [],
    '/not-awaited': ['404 404', '409 409'],
    '/rethrown': ['409 409'],
    '/replaced': ['404 404', '410 410'],
    '/finally': ['403 403', '410 410'],
  });
});

describe('promises and observables', () => {
  itListsWhatIsSent(running, {
    '/kept': ['404 404', '409 409'],
    '/forgotten': [],
    '/all': ['404 404', '409 409'],
    '/settled': [],
    '/catch-method': ['403 403', '409 409'],
    '/executor': ['410 410'],
    '/observable': ['404 404', '409 409'],
    '/last-value': ['410 410'],
  });
});

describe('calls', () => {
  itListsWhatIsSent(running, {
    '/callbacks': ['404 404', '409 409', '410 410'],
    '/nested-helper': ['404 404', '409 409'],
    '/recursive-helper': ['410 410'],
    '/argument': ['404 404'],
    '/other-argument': ['410 410'],
    '/option-off': [],
    '/option-on': ['404 404'],
    '/even': ['409 409', '410 410'],
    '/odd': ['409 409', '410 410'],
    '/members': ['409 409', '410 410'],
    '/abstract': ['404 404'],
    '/interface': ['410 410'],
    '/state': ['404 404', '409 409', '410 410'],
    '/table': ['409 409', '410 410'],
  });
});

it('prints the one call that it cannot follow, with its file and line', () => {
  expect(stdout.trim().split('\n')).toEqual([
    expect.stringMatching(/apps\/control-flow\.ts:\d+ The call of hooks\.done is not followed\.$/),
    expect.stringMatching(/^Wrote src\/jsend-metadata\.ts: 29 handlers, \d+ failures, 1 gap\.$/),
  ]);
});
