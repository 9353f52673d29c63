import fc from 'fast-check';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { postStreamed } from '../../support/batch.js';
import { Ledger } from '../../support/ledger.js';
import { credentialsOf, OWNERS, protectedRoutes, turn } from '../../support/routes/protections.js';

const USERS = [undefined, 'ada', 'bob'];
const IDS = Object.keys(OWNERS);
const MODES = { plain: {}, parallel: { parallel: true }, atomic: { atomic: true } };

@ActionService('Other')
class OtherService {
  @Action() pause() {
    return turn();
  }
}

const cases = adapters.flatMap((adapter) => [
  { adapter, options: {} },
  { adapter, options: { middleware: 'call', inTransaction: () => true } },
]);

describe.each(cases)(
  'any mix of route calls on $adapter, with $options',
  ({ adapter, options }) => {
    const ledger = new Ledger();
    const ran = [];
    const { routes, module, setup } = protectedRoutes(adapter, (row) => {
      ran.push(row);
      ledger.write(row);
    });
    const app = useApp(adapter, {
      jsend: { batch: { ...options, transaction: (run) => ledger.transaction(run) } },
      imports: [module],
      providers: [OtherService],
      setup,
    });

    /** For each user, the rows whose handler a real request reaches. */
    const reached = new Map();
    beforeAll(async () => {
      for (const user of USERS) {
        for (const { name } of routes)
          for (const id of IDS) await app.http.delete(`/${name}/${id}`).set(credentialsOf(user));
        reached.set(user, new Set(ran.splice(0)));
      }
    });

    it("lets requests reach an owner's rows, and no others", () =>
      expect(USERS.map((user) => [...reached.get(user)])).toEqual([
        [],
        ...IDS.map((id) => routes.map(({ name }) => `${name}/${id}`)),
      ]));

    const stepsOn = (chosen) =>
      fc.array(
        fc.record({
          route: fc.constantFrom(...chosen),
          id: fc.constantFrom(...IDS),
          isAfterService: fc.boolean(),
        }),
        { minLength: 1, maxLength: 8 },
      );
    // Few routes in a batch, since what one call leaves behind is most likely to mislead the same route.
    const batches = fc.record({
      user: fc.constantFrom(...USERS),
      mode: fc.constantFrom(...Object.keys(MODES)),
      isStreamed: fc.boolean(),
      steps: fc
        .shuffledSubarray(Object.keys(routes), { minLength: 1, maxLength: 3 })
        .chain((indexes) => stepsOn(indexes)),
    });

    async function send({ user, mode, isStreamed, steps }) {
      const requests = steps.flatMap(({ route, id, isAfterService }) => [
        ...(isAfterService ? [call('Other.pause')] : []),
        call(`${routes[route].name}.remove`, routes[route].argsFor(id)),
      ]);
      const body = { ...MODES[mode], requests };
      const headers = credentialsOf(user);
      return isStreamed
        ? (await postStreamed(app.url, body, headers)).rest()
        : app.batch(body, headers);
    }

    it('runs no handler that its route would have refused', async () => {
      const seen = new Set();
      await fc.assert(
        fc.asyncProperty(batches, async (batch) => {
          const { user, mode, steps } = batch;
          ran.length = 0;
          ledger.rows.length = 0;
          const items = await send(batch);
          await turn();

          const rows = steps.map(({ route, id }) => `${routes[route].name}/${id}`);
          const allowed = rows.filter((row) => reached.get(user).has(row));
          expect(ran.filter((row) => !allowed.includes(row))).toEqual([]);

          // A batch that refused every call would pass the checks above, so check what did run.
          const isUndone = mode === 'atomic' && items.some(({ status }) => status !== 'success');
          expect(ledger.rows.toSorted()).toEqual(isUndone ? [] : allowed.toSorted());
          const lacksStore =
            !options.inTransaction && steps.some(({ route }) => routes[route].needsOwnStore);
          if (allowed.length === rows.length && !lacksStore) expect(isUndone).toBe(false);

          if (ran.length > 0) seen.add(`${mode}, ${allowed.length < rows.length ? 'some' : 'all'}`);
        }),
        { seed: 15, numRuns: 200 },
      );
      expect(seen.size).toBe(Object.keys(MODES).length * 2);
    });
  },
);
