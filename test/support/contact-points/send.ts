// Sends a plan, `{ mode, isStreamed, middleware, hasHooks, fault, calls }`, to the scripted app.
// Each of its calls is `{ service, method, fault, source }`, where `source` is the index of a ref.
import { text } from 'node:stream/consumers';
import { call } from '../app.js';
import { gate, sleep, until } from '../async.js';
import { post } from '../batch.js';
import { watchProcess } from '../process-errors.js';
import { batch, ledger, scripts, startScriptedApp } from './app.js';
import { blocks, Script } from './faults.js';

const HANG_LIMITS_MS = [20, 200, 2000];
const ANSWER_LIMIT_MS = 15_000;

const apps = new Map();
let keysSoFar = 0;

async function appFor(adapter, options) {
  const name = JSON.stringify([adapter, options]);
  if (!apps.has(name)) apps.set(name, await startScriptedApp(adapter, options));
  return apps.get(name);
}

export async function closeApps() {
  for (const app of apps.values()) await app.close();
  apps.clear();
}

/** `close()` would wait for ever for a batch that is stuck, so only the server is closed. */
function abandon(app) {
  for (const [name, other] of apps) if (other === app) apps.delete(name);
  const server = app.app.getHttpServer();
  server.close();
  server.closeAllConnections();
}

/**
 * Only a plan with a hang gets a time limit. If a busy machine makes another call exceed that limit,
 * the plan is sent again with a longer one. A call that exceeds the longest has really been held up.
 */
export async function send(adapter, plan) {
  // No call's timeout covers the transaction's hooks.
  if (blocks(plan.fault)) return sendOnce(adapter, plan, { deadlineMs: 2 * HANG_LIMITS_MS[0] });
  if (!plan.calls.some(({ fault }) => blocks(fault))) return sendOnce(adapter, plan, {});
  let result;
  for (const timeoutMs of HANG_LIMITS_MS) {
    result = await sendOnce(adapter, plan, { timeoutMs });
    const isTooShort = result.items?.some(
      (item, index) => item.code === 'call_timeout_error' && !blocks(plan.calls[index]?.fault),
    );
    if (!isTooShort || result.errors.length > 0) break;
  }
  return result;
}

async function sendOnce(adapter, plan, limits) {
  const { mode, isStreamed, middleware, hasHooks, fault, calls } = plan;
  const app = await appFor(adapter, { hasHooks, middleware, ...limits });
  app.logs.length = 0;
  const answered = gate();
  const keys = calls.map(() => `key${keysSoFar++}`);
  keys.forEach((key, index) => scripts.set(key, new Script(calls[index].fault, answered.opened)));
  // A batch waits for a commit that has begun, so that hang must end by itself, after the deadline.
  const isCommitSlow = fault?.point === 'commit' && blocks(fault);
  const script = new Script(fault, isCommitSlow ? sleep(2 * limits.deadlineMs) : answered.opened);
  Object.assign(batch, { script, size: calls.length, checks: 0 });

  const openBefore = ledger.open;
  const transactionHasEnded = () => ledger.open <= openBefore;
  const body = { ...mode, requests: calls.map((_call, index) => requestOf(calls, keys, index)) };
  const { result, errors } = await watchProcess(async (errors) => {
    const answer = await exchange(app.url, body, isStreamed, errors);
    answered.open();
    await sleep(1);
    try {
      if (answer.status !== 'no answer') await until(transactionHasEnded);
    } finally {
      if (answer.status === 'no answer' || !transactionHasEnded()) abandon(app);
    }
    return answer;
  });
  const rows = ledger.rows.splice(0).filter((row) => keys.includes(row));
  return { ...result, errors, keys, rows, requests: body.requests, wasReached: script.wasReached };
}

function requestOf(calls, keys, index) {
  const { service, method, source } = calls[index];
  const key = keys[index];
  const isRoute = service === 'Route';
  const rest = {};
  if (calls.some((other) => other.source === index)) rest.id = key;
  if (source !== undefined) {
    rest.refs = { [isRoute ? 'body.received' : 'received']: `${keys[source]}.text` };
  }
  return call(`${service}.${method}`, isRoute ? { params: { key }, body: {} } : { key }, rest);
}

/** Gives up when no answer comes, or when a real process would have ended. */
async function exchange(url, body, isStreamed, errors) {
  const { response, hangUp } = post(url, body, isStreamed ? { accept: 'application/jsonl' } : {});
  const giveUpAt = Date.now() + ANSWER_LIMIT_MS;
  const gaveUp = gate();
  const timer = setInterval(() => {
    if (errors.length > 0 || Date.now() > giveUpAt) gaveUp.open({ status: 'no answer' });
  }, 50);
  try {
    return await Promise.race([response.then((it) => read(it, isStreamed)), gaveUp.opened]);
  } finally {
    clearInterval(timer);
    hangUp();
  }
}

async function read(response, isStreamed) {
  const { statusCode: status, headers } = response;
  const body = await text(response).catch(() => undefined);
  if (body === undefined) return { status: 'cut off' };
  if (status !== 200) return { status, body };
  if (!isStreamed) return { status, headers, items: JSON.parse(body).data };
  const lines = body
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return { status, headers, items: lines.sort((a, b) => a.index - b.index) };
}
