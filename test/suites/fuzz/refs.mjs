// Calls that copy from each other, judged by a plain reading of the rules for `refs`.
import assert from 'node:assert/strict';
import { itemsOf, LIMITS, startApp } from './app.mjs';
import { list, object, times } from './random.mjs';

const KEYS = ['a', 'b', '0'];
const FORBIDDEN = ['', '__proto__', 'constructor', 'prototype'];

const call = (id, args, refs) =>
  object([
    ['service', '"S"'],
    ['action', '"echo"'],
    ['id', String(id)],
    ['args', args],
    ['refs', object(refs.map(([target, source]) => [target, JSON.stringify(source)]))],
  ]);

function drawCalls(random) {
  const steps = (most) => random.upTo(most, () => random.key(KEYS));
  const ref = (id) => [
    [random.key(KEYS), ...steps(2)].join('.'),
    [random.below(random.oneIn(10) ? id + 2 : id), ...steps(1)].join('.'),
  ];
  const args = () =>
    object(KEYS.filter(() => !random.oneIn(3)).map((key) => [key, random.json(KEYS, 2)]));
  return list(
    times(2 + random.below(4), (id) => call(id, args(), id ? random.upTo(2, () => ref(id)) : [])),
  );
}

function drawGrowing(random) {
  const value = random.growing(KEYS);
  const key = random.key(KEYS);
  const path = (length) => Array(length).fill(key).join('.');
  const second = (size, refs) => [call(0, value(size), []), call(1, '{}', refs)];
  const copies = (count, id) => times(count, (index) => [`k${index}`, String(id - 1)]);
  const calls = random.pick([
    // Each call multiplies the one before it, or puts it deeper.
    (size) => times(LIMITS.maxCalls, (id) => call(id, '{}', id ? copies(size + 1, id) : [])),
    (size) =>
      times(LIMITS.maxCalls, (id) => call(id, '{}', id ? [[path(size * 7), `${id - 1}`]] : [])),
    (size) => second(size, copies(size * 300, 1)),
    (size) =>
      second(
        size,
        times(size * 300, (index) => [`a.${index}`, `0.${index}`]),
      ),
    (size) =>
      second(
        size,
        times(size * 8, (index) => [`k${index}`, `0.${path(index + 1)}`]),
      ),
    (size) => second(size, [[path(size * 2000), '0']]),
    (size) => second(size, [['a', `0.${path(size * 2000)}`]]),
  ]);
  return (size) => list(calls(size));
}

const isContainer = (value) => typeof value === 'object' && value !== null;
const member = (value, key) =>
  isContainer(value) && Object.prototype.propertyIsEnumerable.call(value, key)
    ? value[key]
    : undefined;

function setAt(container, [key, ...rest], value) {
  assert.ok(isContainer(container) && !FORBIDDEN.includes(key), `wrong pass: set ${key}`);
  const fits =
    !Array.isArray(container) ||
    (String(Number(key)) === key && key >= 0 && key <= container.length);
  assert.ok(fits, `wrong pass: ${key} is no place in a list`);
  if (rest.length === 0) container[key] = value;
  else {
    container[key] = member(container, key) ?? (rest[0] === '0' ? [] : {});
    setAt(container[key], rest, value);
  }
}

function judge(answer, text) {
  const items = itemsOf(answer);
  assert.ok(items, `a sound batch was refused: ${answer.text}`);
  let copied = 0;
  JSON.parse(text).forEach(({ args, refs }, index) => {
    if (items[index].status !== 'success') return;
    for (const [target, source] of Object.entries(refs)) {
      const [id, ...path] = source.split('.');
      assert.ok(id < index && items[id].status === 'success', `wrong pass: the call of ${source}`);
      const json = JSON.stringify(path.reduce(member, items[id].data));
      assert.ok(json, `wrong pass: there is nothing at ${source}`);
      copied += Buffer.byteLength(json);
      setAt(args, target.split('.'), JSON.parse(json));
    }
    assert.equal(JSON.stringify(items[index].data), JSON.stringify(args));
  });
  assert.ok(copied <= LIMITS.maxRefBytes, `wrong pass: ${copied} bytes were copied`);
  return copied > 0 ? 'copied' : 'copied nothing';
}

export async function start(jsend) {
  const { send, stop } = await startApp(jsend);
  function draw(random) {
    const grows = random.oneIn(15);
    const fixed = drawCalls(random);
    return {
      about: 'POST /batch',
      grows,
      text: grows ? drawGrowing(random) : () => fixed,
      send,
      judge,
    };
  }
  return { draw, stop };
}
