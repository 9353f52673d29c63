// The body of a batch, with any of its parts replaced by something else.
import assert from 'node:assert/strict';
import { itemsOf, LIMITS, startApp } from './app.mjs';
import { bodyFor, growingBodyFor, KEYS, Tree } from './dtos.mjs';
import { list, object, times } from './random.mjs';

const MODES = ['parallel', 'stopOnFailure', 'atomic'];
const CALL_KEYS = ['service', 'action', 'args', 'id', 'refs', 'params', 'ref', ...KEYS];
// Stands in the text for the part that grows.
const GROWING = '"grows"';

function drawBody(random, grows) {
  let mayGrow = grows;
  const mostly = (usual) => {
    if (!random.oneIn(15)) return usual;
    if (!mayGrow) return random.json(CALL_KEYS);
    mayGrow = false;
    return GROWING;
  };
  const call = (index) => {
    const entries = [
      ['service', '"S"'],
      ['action', `"${random.pick(['echo', 'dto', 'types', 'schema'])}"`],
      ['args', bodyFor(random, Tree)],
      ['id', String(index)],
    ];
    if (random.oneIn(5)) entries.push(['refs', object([[random.key(KEYS), '"0"']])]);
    if (random.oneIn(8)) entries.push([random.key(CALL_KEYS), random.json(KEYS)]);
    return mostly(object(entries.map(([key, value]) => [key, mostly(value)])));
  };
  const count = random.oneIn(30) ? LIMITS.maxCalls + random.below(2) : random.below(5);
  const calls = times(count, call);
  if (mayGrow)
    calls.push(
      `{"service":"S","action":"${random.pick(['dto', 'types', 'schema'])}","args":"args grow"}`,
    );
  const modes = random.upTo(2, () => [random.key(MODES), mostly(random.pick(['true', 'false']))]);
  return mostly(random.oneIn(2) ? list(calls) : object([['requests', list(calls)], ...modes]));
}

function judge(answer, text) {
  const items = itemsOf(answer);
  if (!items) return 'refused';
  const body = JSON.parse(text);
  const { requests, ...mode } = Array.isArray(body) ? { requests: body } : body;
  assert.equal(items.length, requests.length, 'a call has no item of its own');
  assert.ok(requests.length <= LIMITS.maxCalls, 'wrong pass: more than maxCalls');
  for (const [name, value] of Object.entries(mode)) {
    const isKnown = MODES.includes(name) && typeof (value ?? false) === 'boolean';
    // The app has no transaction hook.
    assert.ok(isKnown && !mode.atomic, `wrong pass: the mode ${name}`);
  }
  return answer.ran.length > 0 ? 'ran calls' : 'ran none';
}

export async function start(jsend) {
  const { send, stop } = await startApp(jsend);
  function draw(random) {
    const grows = random.oneIn(15);
    const body = drawBody(random, grows);
    const part = random.growing(CALL_KEYS);
    const args = growingBodyFor(random, Tree);
    const text = (size) =>
      body.replace(GROWING, () => part(size)).replace('"args grow"', () => args(size));
    return { about: 'POST /batch', grows, text, send, judge };
  }
  return { draw, stop };
}
