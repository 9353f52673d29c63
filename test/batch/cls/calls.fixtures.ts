import { Controller, Inject, Injectable, Post, Req } from '@nestjs/common';
import { ClsModule, ClsServiceManager, InjectableProxy } from 'nestjs-cls';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { call } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf } from '../../support/batch.js';

export const cls = ClsServiceManager.getClsService();
export const resolveProxies = () => (cls.proxy ? cls.proxy.resolve() : cls.resolveProxyProviders());

@InjectableProxy()
export class Visitor {
  #name;
  origin;
  roles = [];
  readonly builtFor = cls.get('tenant');
  get name() {
    return this.#name;
  }
  signIn(name) {
    this.#name = name;
    this.roles.push(name);
  }
}

class Database {
  constructor(readonly tenant) {}
}

const proxies = () => [
  ClsModule.forFeatureAsync({ useClass: Visitor, global: true }),
  ClsModule.forFeatureAsync({
    provide: Database,
    global: true,
    useFactory: () => new Database(cls.get('tenant')),
  }),
];

@Injectable()
class Work {
  constructor(
    @Inject(Visitor) private readonly visitor,
    @Inject(Database) private readonly database,
    private readonly dispatcher: ActionDispatcher,
  ) {}
  async look() {
    await sleep(2);
    const { name, roles, origin, builtFor } = this.visitor;
    const { tenant, role, path, note, transaction, db, job } = cls.get() ?? {};
    const inStore = { tenant, role, path, note, transaction, db, job, id: cls.getId() };
    return { ...inStore, name, roles, origin, builtFor, database: this.database.tenant };
  }
  write() {
    cls.set('note', 'written');
    this.visitor.origin = 'written';
  }
  async nest(request) {
    const requests = [call('Service.look', {}), call('Route.look', {})];
    return dataOf(await this.dispatcher.handleRequests(request, requests));
  }
}

@ActionService('Service')
class Service {
  constructor(private readonly work: Work) {}
  @Action() look() {
    return this.work.look();
  }
  @Action() write() {
    this.work.write();
  }
  @Action() nest(@Req() request) {
    return this.work.nest(request);
  }
}

@ActionService('Route')
@Controller()
export class Route {
  constructor(private readonly work: Work) {}
  @Action() @Post('look') look() {
    return this.work.look();
  }
  @Action() @Post('write') write() {
    this.work.write();
  }
  @Action() @Post('nest') nest(@Req() request) {
    return this.work.nest(request);
  }
}

export const config = ({ mounts, imports = [], batch = {}, ...rest }) => ({
  jsend: { batch },
  imports: [ClsModule.forRoot({ global: true, ...mounts }), ...proxies(), ...imports],
  providers: [Work, Service],
  controllers: [Route],
  ...rest,
});

export const transaction = (run) =>
  cls.run({ ifNested: 'inherit' }, () => {
    cls.set('transaction', 'open');
    cls.set('db.manager', 'of the transaction');
    return run();
  });
