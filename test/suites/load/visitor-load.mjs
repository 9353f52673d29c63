// Plain requests of other visitors among batches, all through the pooled middleware of visits.ts.
import assert from 'node:assert/strict';
import { Connection, encodeRequest } from '../../support/connection.mjs';
import { report, withServer } from './harness.mjs';

const CONNECTIONS = 16;

const call = (action, body) => ({ service: 'Visits', action, args: body && { body } });
const inBatch = (mode, ...requests) => ({ path: '/batch', body: { ...mode, requests } });
const atomic = (...requests) => inBatch({ atomic: true }, ...requests);

const read = () => ({ path: '/visits/me' });
const write = (tag) => ({ path: '/visits/notes', body: { tag }, writes: true });

/** `make` gives the request for a tag. If that `writes`, its first answer is the write's. */
const VISITS = [
  { make: () => inBatch({ parallel: true }, ...Array(5).fill(call('me'))) },
  { make: read, isAnonymous: true },
  { make: write },
  {
    make: (tag) => ({ ...atomic(call('addNote', { tag }), call('fail')), writes: true }),
    fails: true,
  },
  { make: write, isAnonymous: true },
  { make: read },
  { make: (tag) => ({ ...atomic(call('addNote', { tag }), call('me')), writes: true }) },
  { make: write },
  { make: (tag) => ({ ...inBatch({}, call('addNote', { tag }), call('me')), writes: true }) },
  { make: () => inBatch({}, call('me'), call('me')), isAnonymous: true },
];

/** Sends one visitor's request, and gives its user and its answers: one, or one for each call. */
async function visit(connection, index) {
  const { make, isAnonymous, fails } = VISITS[index % VISITS.length];
  const tag = `t${index}`;
  const user = isAnonymous ? 'anonymous' : `user${index}`;
  const request = make(tag);
  const headers = isAnonymous ? {} : { authorization: user };
  const body = JSON.parse((await connection.send(encodeRequest({ ...request, headers }))).body);
  const isBatch = request.path === '/batch';
  const answers = isBatch && body.status === 'success' ? body.data : [body];
  return { tag, user, isBatch, writes: request.writes, fails, answers };
}

async function sendVisits(url, total) {
  const visits = [];
  let next = 0;
  const work = async () => {
    const connection = new Connection(url);
    while (next < total) visits.push(await visit(connection, next++));
    connection.close();
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  return visits;
}

const isSuccess = ({ status }) => status === 'success';
const count = (list, matches) => list.filter(matches).length;

function checkUsers(kind, visits) {
  const seen = visits.flatMap(({ user, answers }) =>
    answers.filter(isSuccess).map(({ data }) => ({ user, ranAs: data })),
  );
  const anonymous = count(seen, ({ user }) => user === 'anonymous');
  console.log(`  checked the user of ${seen.length} ${kind}, ${anonymous} of them anonymous`);
  report(
    `${kind} that had another's user`,
    count(seen, ({ user, ranAs }) => ranAs !== user),
    0,
  );
}

function checkWrites(visits, stored) {
  const writes = visits.filter(({ writes }) => writes);
  const confirmed = writes.filter(({ answers }) => isSuccess(answers[0]));
  const undone = writes.filter(({ answers }) => !isSuccess(answers[0]));
  console.log(`  checked ${confirmed.length} confirmed writes, and ${undone.length} rolled back`);
  assert.ok(confirmed.length > 0 && undone.length > 0, 'A kind of write never happened.');
  report(
    'confirmed writes that were lost',
    count(confirmed, ({ tag }) => !stored.has(tag)),
    0,
  );
  report(
    'writes that were stored after a rollback',
    count(undone, ({ tag }) => stored.has(tag)),
    0,
  );
}

function checkFailures(visits) {
  const isAsPlanned = ({ fails, answers }) =>
    fails ? answers.at(-1).code === 409 : answers.every(isSuccess);
  const unplanned = visits.filter((it) => !isAsPlanned(it));
  const lost = count(unplanned, ({ answers }) =>
    answers.some(({ code }) => code === 'transaction_lost_error'),
  );
  report('atomic batches that lost their transaction', lost, 0);
  report('other failures that were not planned', unplanned.length - lost, 0);
}

async function checkVisitors({ url, get }, total) {
  const visits = await sendVisits(url, total);
  const { notes, connections } = await get('/visits/stored');
  const batches = visits.filter(({ isBatch }) => isBatch);
  const plain = visits.filter(({ isBatch }) => !isBatch);
  console.log(
    `  ${plain.length} plain requests among ${batches.length} batches; the pool opened ${connections} connections`,
  );
  checkUsers('plain requests', plain);
  checkUsers('route calls', batches);
  checkWrites(visits, new Set(notes));
  checkFailures(visits);
}

/** A fifth as many requests as the mixed load has, since half of them hold several. */
export async function visitorLoad(adapter, requests) {
  for (const hasCheck of [false, true]) {
    console.log(`  ${hasCheck ? 'with' : 'without'} inTransaction`);
    await withServer(adapter, { heapMb: 256, hasPool: true, hasCheck }, (server) =>
      checkVisitors(server, Math.max(1000, requests / 5)),
    );
  }
}
