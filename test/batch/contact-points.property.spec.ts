// Wherever a batch runs the app's code, a fault there costs one call's item and nothing else.
// SEED and RUNS in the environment choose other plans, and more of them.
import fc from 'fast-check';
import { adapters, codes, nestMajor } from '../support/app.js';
import { sleep } from '../support/async.js';
import { statuses } from '../support/batch.js';
import { batchPoints, blocks, callPoints, fateOf } from '../support/contact-points/faults.js';
import { closeApps, send } from '../support/contact-points/send.js';
import { watchProcess } from '../support/process-errors.js';

const seed = Number(process.env.SEED ?? 23);
const numRuns = Number(process.env.RUNS ?? 120);

const modes = {
  'in order': {},
  parallel: { parallel: true },
  stopOnFailure: { stopOnFailure: true },
  'parallel with stopOnFailure': { parallel: true, stopOnFailure: true },
  atomic: { atomic: true },
};

/** The services whose calls pass a point. */
function servicesAt(point) {
  if (/^(middleware|optional)/.test(point)) return ['Route'];
  if (/^(guard|interceptor)/.test(point)) return ['Guarded', 'Route'];
  if (/^(cookie|header|request)/.test(point)) return ['Plain', 'Guarded', 'Route'];
  return ['Bare', 'Plain', 'Guarded', 'Route'];
}

const isHook = (fault) => /^(aroundCall|on|map|optional|inTransaction)/.test(fault?.point ?? '');

const oneOf = (list) => fc.constantFrom(...list);
const anyFault = (points) =>
  oneOf(Object.keys(points)).chain((point) =>
    oneOf(Object.keys(points[point])).chain((does) =>
      oneOf(points[point][does]).map((value) => ({ point, does, value })),
    ),
  );

const anyCall = fc.option(anyFault(callPoints), { freq: 2, nil: undefined }).chain((fault) =>
  fc.record({
    service: oneOf(servicesAt(fault?.point)),
    method: oneOf(['sync', 'async', 'observable']),
    fault: fc.constant(fault),
    // The distance from this call back to the call that its ref reads.
    distance: oneOf([0, 0, 0, 1, 2]),
  }),
);

const anyPlan = fc
  .record({
    mode: oneOf([...Object.values(modes), modes.parallel, modes.atomic]),
    isStreamed: fc.boolean(),
    middleware: oneOf([undefined, undefined, 'call']),
    hasHooks: fc.boolean(),
    fault: fc.oneof(fc.constant(undefined), anyFault(batchPoints)),
    calls: fc.array(anyCall, { minLength: 1, maxLength: 5, size: 'max' }),
  })
  .map(({ fault, calls, ...plan }) => ({
    ...plan,
    hasHooks: plan.hasHooks || isHook(fault) || calls.some((it) => isHook(it.fault)),
    fault: plan.mode.atomic || !isOfTransaction(fault) ? fault : undefined,
    calls: calls.map(({ distance, ...call }, index) =>
      distance > 0 && distance <= index ? { ...call, source: index - distance } : call,
    ),
  }));

function isOfTransaction(fault) {
  return fault !== undefined && !fault.point.startsWith('optional');
}

const isSuccess = (item) => item.status === 'success';
const isSkipped = (item) => item.code === 'call_skipped_error';
const isRolledBack = (item) => item.code === 'call_rolled_back_error';

/** The item of a call that ran depends on its own fault and its ref, and on nothing else. */
function expectOwnItem(plan, { items, keys }, index) {
  const { fault, source } = plan.calls[index];
  const item = items[index];
  const key = keys[index];
  const fate = fateOf(fault);
  if (fate === 'timesOut') {
    expect(item).toMatchObject({ status: 'error', code: 'call_timeout_error' });
  } else if (fate === 'fails' || (fate === 'either' && !isSuccess(item))) {
    expect(item.status).toMatch(/^(fail|error)$/);
    expect(String(item.code)).not.toMatch(/^call_(skipped|rolled_back|timeout)_error$/);
  } else {
    const received = source === undefined ? undefined : items[source].data.text;
    const text = fault?.point === 'resultField' ? expect.anything() : `from ${key}`;
    const alone = { status: 'success', data: { key, received, text } };
    // A faulty `optional` hook may still add keys.
    if (fault?.point.startsWith('optional'))
      expect(item).toMatchObject({ status: 'success', data: { key } });
    else expect(item).toEqual({ ...alone, id: item.id, index: item.index });
  }
}

function expectSeparateItems(plan, result) {
  const { parallel, stopOnFailure } = plan.mode;
  const { items } = result;
  const hasFailure = (list) => list.some((item) => !isSuccess(item) && !isSkipped(item));
  plan.calls.forEach(({ source }, index) => {
    const hasLostSource = source !== undefined && !isSuccess(items[source]);
    const isAfterStop = stopOnFailure && !parallel && hasFailure(items.slice(0, index));
    const mayBeStopped = stopOnFailure && parallel && hasFailure(items);
    if (hasLostSource || isAfterStop) expect(items[index].code).toBe('call_skipped_error');
    else if (!(mayBeStopped && isSkipped(items[index]))) expectOwnItem(plan, result, index);
  });
}

function expectAllOrNothing(plan, result) {
  const { items, keys, rows, wasReached } = result;
  const { fault, calls } = plan;
  const hasHookFailed = wasReached && isOfTransaction(fault);
  if (items.some(isSuccess)) {
    expect({ codes: codes(items), rows }).toEqual({ codes: keys.map(() => 'success'), rows: keys });
    // Only a slow commit, or an odd but truthy answer of `inTransaction`, can end well.
    if (hasHookFailed) expect(`${fault.point} ${fault.does}`).toMatch(/^commit hangs$| gives$/);
    return calls.forEach((_call, index) => expectOwnItem(plan, result, index));
  }
  expect({ codes: codes(items), rows }).toEqual({ codes: codes(items), rows: [] });
  // The hook's error or the deadline may be any call's item.
  if (hasHookFailed || blocks(fault)) return;
  const culprit = items.findIndex((item) => !isRolledBack(item));
  expect(culprit).not.toBe(-1);
  expectOwnItem(plan, result, culprit);
  for (const { fault } of calls.slice(0, culprit)) expect(fateOf(fault)).toMatch(/succeeds|either/);
  for (const item of items.slice(culprit + 1)) expect(item.code).toBe('call_skipped_error');
}

/** A healthy call's header and cookie are sent if it succeeded, and never after a rollback. */
function expectHeaders({ calls, isStreamed }, { items, keys, headers }) {
  expect(headers).not.toHaveProperty('x-injected');
  calls.forEach(({ service, fault }, index) => {
    const key = keys[index];
    const cookie = headers['set-cookie']?.find((line) => line.startsWith(`${key}=`));
    const sent = { header: headers[`x-${key}`], cookie: cookie?.split(';')[0] };
    if (isRolledBack(items[index])) expect(sent).toEqual({});
    // A stream's headers leave with its first line.
    else if (isSuccess(items[index]) && !fault && service !== 'Bare' && !isStreamed) {
      expect(sent).toEqual({ header: 'set', cookie: `${key}=set` });
    }
  });
}

async function check(adapter, plan) {
  const result = await send(adapter, plan);
  const { errors, status, body, items, requests } = result;
  expect({ errors, status, body }).toEqual({ errors: [], status: 200 });
  expect(items.map(({ id, index }) => ({ id, index }))).toEqual(
    requests.map(({ id }, index) => ({ id, index: plan.isStreamed ? index : undefined })),
  );
  if (plan.mode.atomic) expectAllOrNothing(plan, result);
  else expectSeparateItems(plan, result);
  expectHeaders(plan, result);
  return items;
}

describe('the watch on the process', () => {
  it('sees a rejection that nothing handles', async () => {
    const { errors } = await watchProcess(() => {
      Promise.reject(new Error('Stray'));
    });
    expect(errors).toEqual([{ event: 'unhandledRejection', text: expect.stringMatching(/Stray/) }]);
  });

  it('sees an exception that nothing catches', async () => {
    const { errors } = await watchProcess(() => {
      setTimeout(() => {
        throw new Error('Stray');
      }, 0);
      return sleep(5);
    });
    expect(errors).toEqual([{ event: 'uncaughtException', text: expect.stringMatching(/Stray/) }]);
  });
});

describe.each(adapters)("faults in the app's code on %s", (adapter) => {
  afterAll(closeApps);

  it(
    'cost no more than the items of their own calls',
    () =>
      fc.assert(
        fc.asyncProperty(anyPlan, async (plan) => {
          await check(adapter, plan);
        }),
        { seed: seed + adapters.indexOf(adapter), numRuns },
      ),
    60_000 + 100 * numRuns,
  );

  // These cases are rare, so the random plans might miss them.
  it.each([
    ['Bare', 'method', 'hangsThenRejects', 'revokedProxy'],
    ['Guarded', 'guard', 'hangsThenRejects', 'throwingGetters'],
    ['Bare', 'copiedReplyHeader', 'gives', 'throwingToString'],
    ['Bare', 'copiedReplyCookie', 'gives', 'throwingToString'],
    ['Bare', 'replyCookie', 'gives', 'bigint'],
    ['Plain', 'cookie', 'gives', 'symbol'],
    ['Plain', 'cookiePath', 'gives', 'newline'],
    ['Plain', 'cookiePath', 'gives', 'bigint'],
    ['Plain', 'requestHeader', 'gives', 'revokedProxy'],
    ['Route', 'requestUserGetter', 'throws', 'error'],
  ])('spare later calls: %s, %s %s %s', async (service, point, does, value) => {
    const faulty = { service, method: 'async', fault: { point, does, value } };
    for (const later of ['Plain', 'Route']) {
      const calls = [faulty, { service: later, method: 'sync' }];
      for (const mode of [modes['in order'], modes.parallel, modes.atomic]) {
        await check(adapter, { mode, hasHooks: false, calls });
      }
    }
  });

  it('spare the batch when a call with its own middleware has a newline in a cookie', async () => {
    const fault = { point: 'copiedReplyCookie', does: 'gives', value: 'newline' };
    const healthy = { service: 'Plain', method: 'sync' };
    const calls = [healthy, { service: 'Bare', method: 'async', fault }];
    await check(adapter, { mode: modes['in order'], middleware: 'call', hasHooks: false, calls });
  });

  it('spare a later call under aroundCall when the user has getters that throw', async () => {
    const healthy = { service: 'Plain', method: 'sync' };
    const fault = { point: 'requestUser', does: 'gives', value: 'throwingGetters' };
    const calls = [{ ...healthy, fault }, healthy];
    await check(adapter, { mode: modes['in order'], hasHooks: true, calls });
  });

  it('leave the items alone when a rollback throws what cannot be read', async () => {
    const fault = { point: 'rollback', does: 'throws', value: 'throwingGetters' };
    const calls = [{ service: 'Bare', method: 'sync', fault: { ...fault, point: 'method' } }];
    await check(adapter, { mode: modes.atomic, hasHooks: false, fault, calls });
  });
});

const withCookiePlugin = nestMajor >= 11 ? describe : describe.skip;

withCookiePlugin('half an emoji in a cookie of @fastify/cookie', () => {
  afterAll(closeApps);
  const healthy = { service: 'Plain', method: 'async' };
  const fault = { point: 'cookie', does: 'gives', value: 'halfEmoji' };
  const calls = [healthy, { ...healthy, fault }, healthy];

  it.each(['in order', 'parallel'])('is a 500 for its call alone: %s', async (mode) => {
    const items = await check('fastify', { mode: modes[mode], hasHooks: false, calls });
    expect(statuses(items)).toEqual([200, 500, 200]);
  });
});
