import { Controller, Get, Injectable, Module, UseGuards } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Action, ActionDispatcher, ActionService, JsendModule } from 'nestjs-jsend';
import { boot, call, success, withApp } from '../../support/app.js';
import { logsOf, saying } from '../../support/start-up.js';

afterEach(() => jest.restoreAllMocks());

describe('JsendModule without forRoot()', () => {
  const message = 'Write imports: [JsendModule.forRoot()]';

  it.each([false, {}])('says what to write, with the root set-up %j', (jsend) =>
    expect(boot({ jsend, imports: [JsendModule] })).rejects.toThrow(message),
  );

  it('does so under useMocker too', () =>
    expect(
      Test.createTestingModule({ imports: [JsendModule] })
        .useMocker(() => ({}))
        .compile(),
    ).rejects.toThrow(message));
});

describe('a test that replaces an action service whose guard has a dependency', () => {
  class Tokens {}
  @Injectable()
  class TokenGuard {
    constructor(readonly tokens: Tokens) {}
    canActivate() {
      return true;
    }
  }
  @ActionService('Posts')
  class PostsService {
    @Action() @UseGuards(TokenGuard) remove() {
      return 'real';
    }
  }
  @Controller()
  class PostsController {
    constructor(readonly posts: PostsService) {}
  }
  const mock = { remove: jest.fn(() => 'mock') };
  const builderOf = ({ providers = [], imports = [] }) =>
    Test.createTestingModule({
      imports: [JsendModule.forRoot(), ...imports],
      controllers: [PostsController],
      providers,
    });
  const given = (provider) => builderOf({ providers: [{ provide: PostsService, ...provider }] });

  async function itemOf(builder) {
    const module = await builder.setLogger({ log() {}, warn() {}, error() {} }).compile();
    const app = await module.createNestApplication().init();
    const [item] = await app.get(ActionDispatcher).handleRequests({}, [call('Posts.remove')]);
    await app.close();
    return item;
  }

  it.each([
    ['useMocker', () => builderOf({}).useMocker(() => mock)],
    ['useValue', () => given({ useValue: mock })],
    ['useValue and an instance', () => given({ useValue: new PostsService() })],
    ['useFactory', () => given({ useFactory: () => mock })],
  ])('starts with %s, and no call gets past the missing guard', async (_name, builder) => {
    expect(await itemOf(builder())).toMatchObject({
      status: 'error',
      message: saying('PostsService.remove', 'TokenGuard could not be built'),
    });
    expect(mock.remove).not.toHaveBeenCalled();
  });

  it('reaches the mock once the guard is overridden', async () => {
    const builder = given({ useValue: { remove: () => 'mock' } });
    const open = { canActivate: () => true };
    expect(await itemOf(builder.overrideGuard(TokenGuard).useValue(open))).toEqual(success('mock'));
  });

  it('prefers the real service of another module to the mock', async () => {
    @Module({ providers: [PostsService, Tokens] })
    class PostsModule {}
    const builder = builderOf({ imports: [PostsModule] }).useMocker(() => mock);
    expect(await itemOf(builder)).toEqual(success('real'));
  });

  it('still stops for a factory that gives the real service', () =>
    expect(itemOf(given({ useFactory: () => new PostsService() }))).rejects.toThrow('Tokens'));
});

describe('a message names the real cause', () => {
  @ActionService('Sum')
  class SumService {
    @Action('plus') add() {
      return 1;
    }
  }
  const answerOf = (providers, name) =>
    withApp('express', { providers }, async ({ batch, logs }) => ({
      warnings: logs.map(({ text }) => text),
      item: (await batch([call(name)]))[0],
    }));

  it('for a stub on the prototype', async () => {
    jest.spyOn(SumService.prototype, 'add');
    expect(await answerOf([SumService], 'Sum.plus')).toMatchObject({
      warnings: [saying('SumService.add was replaced', "jest.spyOn(app.get(SumService), 'add')")],
      item: { statusCode: 404, message: saying('replaced, as by a stub') },
    });
  });

  it('and its remedy works', () =>
    withApp('express', { providers: [SumService] }, async ({ app, batch }) => {
      jest.spyOn(app.get(SumService), 'add').mockReturnValue(2);
      expect(await batch([call('Sum.plus')])).toEqual([success(2)]);
    }));

  it('but says nothing of an override that has no @Action', async () => {
    class Narrower extends SumService {
      override add() {
        return 2;
      }
      @Action() other() {}
    }
    expect(await logsOf({ providers: [Narrower] })).toEqual([]);
  });

  it('for a service with no action', async () => {
    @ActionService('Empty')
    class EmptyService {
      run() {}
    }
    expect(await answerOf([EmptyService], 'Empty.run')).toMatchObject({
      warnings: [saying("EmptyService has @ActionService('Empty'), but no action", '@Action()')],
      item: { code: 'action_not_found_error', message: 'The service "Empty" has no action "run".' },
    });
  });

  it.each([false, true])('for an unmarked subclass of a marked controller (%s)', (isFirst) => {
    @ActionService('Users')
    @Controller('users')
    class UsersController {
      @Action() @Get() list() {}
    }
    @Controller('admins')
    class AdminsController extends UsersController {}
    const controllers = [UsersController, AdminsController];
    return expect(
      boot({ controllers: isFirst ? controllers.reverse() : controllers }),
    ).rejects.toThrow(
      "AdminsController inherits @ActionService('Users') and the actions of UsersController. Give AdminsController an @ActionService with another name",
    );
  });
});
