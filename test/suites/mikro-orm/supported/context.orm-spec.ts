import { RequestContext } from '@mikro-orm/core';
import { adapters } from '../../../support/app.js';
import { dataOf } from '../../../support/batch.js';
import { kinds, loaders, loadUser, useDatabase, useScenes } from './app.js';
import { Team } from './entities.js';

useDatabase();
const tenant = ({ em }) => em.getFilterParams('tenant')?.id ?? 'none';

describe.each(adapters)('%s', (adapter) => {
  describe.each(Object.entries(kinds))('%s', (_name, kind) => {
    const { run } = useScenes(adapter, kind);

    it("a call has its middleware's filter parameters, and not an earlier call's", async () => {
      const middleware = ({ em, pass }) => em.setFilterParams('tenant', { id: pass });
      const change = ({ em }) => em.setFilterParams('tenant', { id: 'changed' });
      expect(dataOf(await run([tenant, change, tenant], { middleware }))).toEqual(
        kind.isSent ? [1, null, 3] : [0, null, 0],
      );
    });

    it('a context that a call begins is its own', async () => {
      const step = ({ em, user }) =>
        RequestContext.create(em, async () => (await loadUser(em)) === user);
      expect(dataOf(await run([step], loaders.middleware(loadUser)))).toEqual([false]);
    });

    if (!kind.isSent) return;

    it("a call has the entity manager of its own middleware's context", async () => {
      const managers = [];
      const middleware = ({ em }) => managers.push(em.getContext());
      const step = ({ em }) =>
        [em.getContext(), RequestContext.getEntityManager()].map((it) => managers.indexOf(it));
      expect(dataOf(await run([step, step], { middleware }))).toEqual([
        [1, 1],
        [2, 2],
      ]);
    });

    it("a call has neither the batch's filter parameters nor its entities", async () => {
      const middleware = async ({ em, pass }) => {
        if (pass > 0) return;
        em.setFilterParams('tenant', { id: 'of the batch' });
        (await em.findOne(Team, 1)).name = 'unflushed';
      };
      const teamName = async ({ em }) => (await em.findOne(Team, 1)).name;
      expect(dataOf(await run([tenant, teamName], { middleware }))).toEqual(['none', 'red']);
    });
  });
});
