import { Injectable, UseGuards } from '@nestjs/common';
import { ClsPluginTransactional } from '@nestjs-cls/transactional';
import { ClsModule, ClsService } from 'nestjs-cls';
import { getActionCall } from 'nestjs-jsend';
import { Store } from '../bank/store.js';
import { describeStack } from './index.js';

@Injectable()
class TenantGuard {
  constructor(private readonly cls: ClsService) {}

  canActivate(context) {
    this.cls.set('tenant', getActionCall(context).id);
    return true;
  }
}

function tenants(withBank, _database, { kind, mode }) {
  const { Actions, Action, call } = kind;

  @Actions('Tenants')
  class Tenants {
    constructor(
      private readonly cls: ClsService,
      private readonly store: Store,
    ) {}

    @Action()
    @UseGuards(TenantGuard)
    async current() {
      await this.store.query('select 1');
      return this.cls.get('tenant');
    }
  }

  // In interceptor mode, a route's guards have no store either.
  (mode === 'interceptor' ? it.skip : it)('parallel calls keep their own tenant', () =>
    withBank({ actions: [Tenants] }, async ({ batch }) => {
      const requests = ['a', 'b'].map((id) => call('Tenants.current', undefined, { id }));
      expect(await batch({ parallel: true, requests })).toMatchObject([
        { data: 'a' },
        { data: 'b' },
      ]);
    }),
  );
}

/** Runs a stack of @nestjs-cls/transactional in each of the ways that nestjs-cls can be mounted. */
export function describeClsStack(name, { connect, adapter, Store, isSampled }) {
  const mountedAs = (mode) => ({
    Store,
    imports(url) {
      const imports = [connect(url)];
      const plugins = [new ClsPluginTransactional({ imports, adapter })];
      return [...imports, ClsModule.forRoot({ global: true, [mode]: { mount: true }, plugins })];
    },
  });
  const modes = ['middleware', 'guard', 'interceptor'];
  describeStack(name, Object.fromEntries(modes.map((mode) => [mode, mountedAs(mode)])), {
    own: tenants,
    isSampled,
  });
}
