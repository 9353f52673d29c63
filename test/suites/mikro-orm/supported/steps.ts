import { ConflictException } from '@nestjs/common';
import { loadUser } from './app.js';
import { Note, Team } from './entities.js';

/** Does `step`, and then fails with a 409. */
export const failing = (step) => async (tools) => {
  await step(tools);
  throw new ConflictException();
};

export const flushed = (step) => async (tools) => {
  await step(tools);
  await tools.em.flush();
};

/** Flushes `step` in a transaction of its own, which is then rolled back. */
export const rolledBack = (step) => (tools) =>
  tools.em.transactional(() => failing(flushed(step))(tools));

export const otherFlush = flushed(async ({ em }) => {
  const team = await em.findOne(Team, 2);
  team.name = 'green';
});
export const rename = flushed(({ user }) => {
  user.name = 'Countess';
});
export const loadAndRename = flushed(async ({ em }) => {
  const user = await loadUser(em);
  user.name = 'Countess';
});
export const removeUser = flushed(({ em, user }) => em.remove(user));
export const withdraw =
  (amount) =>
  async ({ em }) => {
    const user = await loadUser(em);
    user.balance -= amount;
  };
export const addNote =
  (text) =>
  ({ em, user }) => {
    em.create(Note, { text, owner: user });
  };
export const ownsNote = async ({ em, user }) => (await em.findOne(Note, 1)).owner === user;
export const nameOfUser = ({ user }) => user.name;
