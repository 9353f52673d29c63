import { RequestContext } from '@mikro-orm/core';
import { EntityManager } from '@mikro-orm/postgresql';
import { ActionDispatcher } from 'nestjs-jsend';
import { adapters, call, codes } from '../../../support/app.js';
import { gate } from '../../../support/async.js';
import { dataOf } from '../../../support/batch.js';
import { kinds, loaders, loadUser, useDatabase, useScenes } from './app.js';
import { Note, Profile, Role, Team, User } from './entities.js';
import {
  addNote,
  failing,
  flushed,
  loadAndRename,
  nameOfUser,
  otherFlush,
  ownsNote,
  removeUser,
  rename,
  rolledBack,
  withdraw,
} from './steps.js';

const database = useDatabase();
const ids = (collection) => collection.getItems().map(({ id }) => id);

describe.each(adapters)('%s', (adapter) => {
  describe.each(Object.entries(kinds))('%s', (_name, kind) => {
    const { run, queries, app } = useScenes(adapter, kind);

    describe.each(Object.entries(loaders))('the user is loaded by %s', (loaderName, loader) => {
      const plain = loader(loadUser);

      it('a deleted user stays deleted', async () => {
        expect(codes(await run([removeUser, otherFlush], plain))).toEqual(['success', 'success']);
        expect(await database.column('name', 'users')).toEqual(['Bob']);
        expect(await database.column('name', 'teams')).toEqual(['green', 'red']);
      });

      it('a query gives the object that is on the request', async () => {
        expect(dataOf(await run([ownsNote, ownsNote], plain))).toEqual([true, true]);
      });

      it('a later call sees the new name', async () => {
        expect((await run([loadAndRename, nameOfUser], plain))[1].data).toBe('Countess');
      });

      it("a change to the user is stored, and a failed call's is not", async () => {
        const items = await run([failing(withdraw(500)), withdraw(7), rename], plain);
        expect(codes(items)).toEqual([409, 'success', 'success']);
        expect(await database.ada()).toMatchObject({ name: 'Countess', balance: 100 });
      });

      // What follows does not depend on the adapter.
      if (adapter !== 'express') return;
      const populated = loader((em) => loadUser(em, ['notes', 'roles', 'team', 'profile']));

      it('a new row that refers to a deleted user does not bring it back', async () => {
        const items = await run([removeUser, flushed(addNote('late'))], plain);
        expect(items).toMatchObject([{ status: 'success' }, { status: 'error' }]);
        expect(await database.column('name', 'users')).toEqual(['Bob']);
      });

      it("a deleted note is not brought back by its owner's collection", async () => {
        const removeNote = flushed(async ({ em }) => em.remove(await em.findOne(Note, 1)));
        const items = await run([removeNote, rename, ({ user }) => ids(user.notes)], populated);
        expect(dataOf(items)).toEqual([null, null, []]);
        expect(await database.column('text', 'notes')).toEqual(['second']);
      });

      it('each kind of column that a failed call changed is as stored again', async () => {
        const change = ({ em, user }) => {
          user.settings.theme = 'light';
          Object.assign(user.address, { city: 'Paris', street: 'Rue' });
          Object.assign(user, { seenAt: new Date(), secret: 'guess' });
          user.team.getEntity().name = 'black';
          em.assign(user, { team: 2 });
        };
        const look = async ({ em, user }) => ({
          columns: [user.settings, user.address.city, user.address.street, user.seenAt],
          hasSecret: user.secret !== undefined,
          team: [user.team.getEntity() === (await em.findOne(Team, 1)), user.team.$.name],
        });
        const before = await database.ada();
        const items = await run([failing(change), otherFlush, look], populated);
        expect(items[2].data).toEqual({
          columns: [{ theme: 'dark' }, 'London', null, null],
          hasSecret: false,
          team: [true, 'red'],
        });
        expect(await database.ada()).toEqual(before);
        expect(await database.column('name', 'teams')).toEqual(['green', 'red']);
      });

      it.each([
        ['left unflushed', failing],
        ['rolled back', rolledBack],
      ])("what a call %s in the user's relations is not stored by the next", async (_how, undo) => {
        const change = async ({ em, user }) => {
          em.create(Note, { text: 'draft', owner: user });
          em.create(Profile, { user });
          user.notes[0].text = 'edited';
          user.roles.set([await em.findOne(Role, 2)]);
        };
        const look = ({ user }) => [user.notes.map((it) => it.text), ids(user.roles), user.profile];
        const items = await run([undo(change), rename, look], populated);
        expect(items).toMatchObject([{ code: 409 }, {}, { data: [['first'], [1], null] }]);
        expect(await database.ada()).toMatchObject({ name: 'Countess' });
        expect(await database.column('text', 'notes')).toEqual(['first', 'second']);
        expect(await database.column('role_id', 'users_roles')).toEqual([1]);
        expect(await database.column('id', 'profiles')).toEqual([]);
      });

      it('what a call flushed in them stays, and what the next took out comes back', async () => {
        const add = flushed(async (tools) => {
          addNote('kept')(tools);
          tools.user.roles.add(await tools.em.findOne(Role, 2));
        });
        const empty = ({ user }) => [user.notes, user.roles].forEach((it) => it.removeAll());
        const look = ({ user }) => [user.notes.map((it) => it.text).sort(), ids(user.roles).sort()];
        const items = await run([add, failing(empty), rename, look], populated);
        expect(items[3].data).toEqual([
          ['first', 'kept'],
          [1, 2],
        ]);
        expect(await database.column('text', 'notes')).toEqual(['first', 'kept', 'second']);
        expect(await database.column('role_id', 'users_roles')).toEqual([1, 2]);
      });

      it('a collection that a failed call replaced without loading it is not wiped', async () => {
        const replace = ({ user }) => user.roles.set([]);
        const load = async ({ user }) => ids(await user.roles.load());
        expect((await run([failing(replace), rename, load], plain))[2].data).toEqual([1]);
        expect(await database.column('role_id', 'users_roles')).toEqual([1]);
      });

      it.each([
        ['its transaction is rolled back', rolledBack(withdraw(30))],
        [
          'the database refuses its flush',
          flushed(async (tools) => {
            await withdraw(30)(tools);
            (await tools.em.findOne(Note, 2)).text = '';
          }),
        ],
        ['its deletion is rolled back', rolledBack(({ em, user }) => em.remove(user))],
      ])('the next call has the stored user when %s', async (_when, step) => {
        const items = await run([step, flushed(withdraw(1)), rename], plain);
        expect(codes(items).map((code) => code === 'success')).toEqual([false, true, true]);
        expect(await database.ada()).toMatchObject({ name: 'Countess', balance: 99 });
      });

      if (loaderName === 'an earlier call') return;

      it('parallel calls have the same identity, and a deletion holds for all', async () => {
        const hasLoaded = gate();
        const isDeleted = gate();
        const deleting = async (tools) => {
          await hasLoaded.opened;
          await removeUser(tools).finally(isDeleted.open);
        };
        const flushing = async (tools) => {
          const isSame = (await tools.em.findOne(User, { name: 'Ada' })) === tools.user;
          hasLoaded.open();
          await isDeleted.opened;
          await otherFlush(tools);
          return isSame;
        };
        const items = await run([deleting, flushing], { ...plain, parallel: true });
        expect(items).toMatchObject([{ status: 'success' }, { data: true }]);
        expect(await database.column('name', 'users')).toEqual(['Bob']);
      });
    });

    it('what a call loaded for itself is neither flushed by the next nor given to it', async () => {
      const edit = async ({ em, request }) => {
        request.note = await em.findOne(Note, 1);
        request.note.text = 'edited';
      };
      const read = async ({ em }) => (await em.findOne(Note, 1)).text;
      const update = ({ em }) => em.nativeUpdate(Note, 1, { text: 'newer' });
      const steps = [failing(edit), otherFlush, read, update, read];
      const items = await run(steps, loaders.middleware(loadUser));
      expect(dataOf(items.slice(2))).toEqual(['first', 1, 'newer']);
    });

    it('a change that middleware left for the handler to flush outlasts a failed call', async () => {
      const scene = loaders.middleware(async (em) =>
        Object.assign(await loadUser(em), { seenAt: new Date(0) }),
      );
      await run([failing(withdraw(500)), otherFlush], scene);
      expect(await database.ada()).toMatchObject({ seen_at: new Date(0), balance: 100 });
    });

    it("parallel calls do not flush each other's own entities", async () => {
      const isEdited = gate();
      const isFlushed = gate();
      const edit = async ({ em }) => {
        (await em.findOne(Note, 1)).text = 'edited';
        isEdited.open();
        await isFlushed.opened;
      };
      const flush = (tools) => isEdited.opened.then(() => rename(tools)).finally(isFlushed.open);
      await run([failing(edit), flush], { ...loaders.middleware(loadUser), parallel: true });
      expect(await database.ada()).toMatchObject({ name: 'Countess' });
      expect(await database.column('text', 'notes')).toEqual(['first', 'second']);
    });

    it('parallel calls share one user, unless each has its own middleware', async () => {
      const isChanged = gate();
      const isFlushed = gate();
      const change = async (tools) => {
        await withdraw(500)(tools).finally(isChanged.open);
        await isFlushed.opened;
      };
      const flush = (tools) => isChanged.opened.then(() => rename(tools)).finally(isFlushed.open);
      await run([failing(change), flush], { ...loaders.middleware(loadUser), parallel: true });
      expect(await database.ada()).toMatchObject({ balance: kind.isSent ? 100 : -400 });
    });

    it('the user is found one level into the request', async () => {
      const { guard } = loaders['oncePerBatch, for the first call'](loadUser);
      const nested = async (tools) => {
        const auth = {};
        await guard({ ...tools, request: auth });
        tools.request.auth = auth;
      };
      const owns = ({ em, request }) => ownsNote({ em, user: request.auth.user });
      expect(dataOf(await run([owns, owns], { guard: nested }))).toEqual([true, true]);
    });

    it('an entity that the app keeps outside any request is not flushed', async () => {
      const cached = await loadUser(app.app.get(EntityManager).fork());
      await run(
        [rename, rename],
        loaders['a guard'](() => cached),
      );
      expect(await database.ada()).toMatchObject({ name: 'Ada' });
    });

    if (kind.isSent) return;

    it('calls that leave nothing behind cost no query', async () => {
      await run([rename, nameOfUser, flushed(withdraw(1))], loaders.middleware(loadUser));
      expect(queries.filter((line) => line.includes('select'))).toHaveLength(1);
    });

    it('a call fails without running if the user cannot be read again', async () => {
      const breakTable = () => database.query('alter table users rename balance to gone');
      const step = jest.fn();
      const items = await run(
        [failing((tools) => withdraw(500)(tools).then(breakTable)), step],
        loaders.middleware(loadUser),
      ).finally(() => database.query('alter table users rename gone to balance'));
      expect(items).toMatchObject([{ code: 409 }, { status: 'error' }]);
      expect(step).not.toHaveBeenCalled();
    });

    const dispatch = (index, request) =>
      app.app.get(ActionDispatcher).handleRequests(request, [call('Service.step', { index })]);

    it("the code around a batch flushes its own change, and not the last call's", async () => {
      const around = async (tools) => {
        await dispatch(1, tools.request);
        await rename(tools);
      };
      const failOnce = jest.fn().mockImplementationOnce(failing(withdraw(500)));
      await run([around, failOnce], loaders.middleware(loadUser));
      expect(await database.ada()).toMatchObject({ name: 'Countess', balance: 100 });
    });

    it('a deletion in a batch that a call dispatches holds for the calls after it', async () => {
      const removeOnce = jest.fn().mockImplementationOnce(removeUser);
      const items = await run(
        [({ request }) => dispatch(1, request), removeOnce, otherFlush, flushed(addNote('late'))],
        loaders.middleware(loadUser),
      );
      expect(codes(items)).toEqual(['success', 'success', 'success', 'service_call_error']);
      expect(await database.column('name', 'users')).toEqual(['Bob']);
    });
  });
});

describe('an aroundCall hook that begins a context of its own', () => {
  const aroundCall = (em, run) => RequestContext.create(em, run);
  const { run } = useScenes('express', kinds['service actions'], { aroundCall });
  const scene = loaders.middleware(loadUser);

  it('a later call sees the new name', async () => {
    expect((await run([loadAndRename, nameOfUser], scene))[1].data).toBe('Countess');
  });

  it.each([
    ['on the request', removeUser],
    ['that it loads', flushed(async ({ em }) => em.remove(await loadUser(em)))],
  ])('a deletion of the user %s holds', async (_which, remove) => {
    const items = await run([remove, otherFlush, flushed(addNote('late'))], scene);
    expect(codes(items)).toEqual(['success', 'success', 'service_call_error']);
    expect(await database.column('name', 'users')).toEqual(['Bob']);
  });
});
