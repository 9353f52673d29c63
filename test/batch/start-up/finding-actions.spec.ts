import { Body, Controller, Injectable, Module, Res } from '@nestjs/common';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { boot, call, success, withApp } from '../../support/app.js';
import { Base, Service } from '../service.fixtures.js';

describe('finding actions', () => {
  it('works for every kind of provider, and counts an alias once', () => {
    const define = (name) => {
      @ActionService(name)
      class Named {
        @Action() name() {
          return name;
        }
      }
      return Named;
    };
    const [A, B, C, D] = [...'ABCD'].map(define);
    const providers = [
      A,
      { provide: 'alias', useExisting: A },
      { provide: 'same', useFactory: (a) => a, inject: [A] },
      { provide: 'b', useClass: B },
      { provide: 'c', useFactory: () => new C() },
      { provide: D, useValue: { name: () => 'mock' } },
    ];
    return withApp('express', { providers }, async ({ batch }) => {
      const items = await batch([...'ABCD'].map((name) => call(`${name}.name`)));
      expect(items.map(({ data }) => data)).toEqual(['A', 'B', 'C', 'mock']);
    });
  });

  it("serves another provider's onModuleInit", async () => {
    let items;
    @Injectable()
    class Seeder {
      constructor(private readonly dispatcher: ActionDispatcher) {}
      async onModuleInit() {
        items = await this.dispatcher.handleRequests(null, [call('S.promise')]);
      }
    }
    @Module({ providers: [Seeder, Service] })
    class SeedModule {}
    await boot({ before: [{ module: SeedModule, global: true }] });
    expect(items).toEqual([success(1)]);
  });

  it('warns of actions on a controller', () => {
    @Controller()
    @ActionService('C')
    class Misplaced extends Base {}
    return withApp('express', { controllers: [Misplaced] }, ({ logs }) =>
      expect(logs[0].text).toContain('Move them to a provider'),
    );
  });

  it('warns of actions with no service', () =>
    withApp('express', { providers: [Base] }, ({ logs }) =>
      expect(logs[0].text).toContain('Base has @Action methods, but no @ActionService'),
    ));

  @ActionService('S')
  class Twin {}
  @ActionService('X')
  class Clash {
    @Action('a') b() {}
    @Action() a() {}
  }
  @ActionService('X')
  class Untyped {
    @Action() a(args: { a: number }) {
      return args;
    }
  }
  class NoRules {
    a: number;
  }
  @ActionService('X')
  class Unruled {
    @Action() a(args: NoRules) {
      return args;
    }
  }
  @ActionService('X')
  class Primitive {
    @Action() a(n: number) {
      return n;
    }
  }
  @ActionService('X')
  class WithBody {
    @Action() a(@Body() body) {
      return body;
    }
  }
  @ActionService('X')
  class WithRes {
    @Action() a(@Res() response) {
      return response;
    }
  }
  @ActionService('X')
  class BadAlias {
    @Action({ args: { a: { type: 'Alias', alias: 'Nope' } } }) a() {}
  }
  @ActionService('X')
  class BadType {
    @Action({ args: { a: { type: 'Array', element: { type: 'Int' } } } }) a() {}
  }

  it.each([
    [
      [Service, Twin],
      'Two action services are named "S": Service in TestModule and Twin in TestModule',
    ],
    [[Clash], 'Two actions of "X" are named "a": Clash.b and Clash.a'],
    [[Untyped], 'Untyped.a: nothing can check its first parameter'],
    [[Unruled], 'Unruled.a: nothing can check its first parameter'],
    [[Primitive], 'Primitive.a: nothing can check its first parameter'],
    [[WithBody], 'WithBody.a: @Body() cannot be used on an action'],
    [[WithRes], 'WithRes.a: calls share one response'],
    [[BadAlias], 'BadAlias.a args.a: the alias "Nope" is unknown'],
    [[BadType], 'BadType.a args.a[]: "type" must be one of'],
  ])('stops start-up (%#)', (providers, message) =>
    expect(boot({ providers })).rejects.toThrow(message),
  );

  it('stops start-up for a wrong type that no action uses', () =>
    expect(
      boot({ jsend: { batch: { typeDefs: { A: { type: 'Alias', alias: 'B' } } } } }),
    ).rejects.toThrow('typeDefs.A: the alias "B" is unknown'));

  it('refuses wrong decorator arguments', () => {
    const decorate = (options) => () => Action(options)(Base.prototype, 'a', { value() {} });
    expect(() => ActionService()).toThrow('"name" must be a non-empty string');
    expect(decorate({ arg: {} })).toThrow('@Action on Base.a: "arg" is unknown');
    expect(decorate({ schema: {} })).toThrow('"schema" must be a Standard Schema');
    expect(decorate({ args: {}, unchecked: true })).toThrow('give only one of');
    expect(decorate({ async validator() {} })).toThrow('must be a synchronous function');
  });
});
