import assert from 'node:assert/strict';
import { isJsend } from 'nestjs-jsend/client';

export function checkAnswer({ path, status, expected, pattern }, response, tag) {
  const body = JSON.parse(response.body);
  assert.ok(isJsend(body), `Not JSend: ${response.body}`);
  assert.equal(response.status, status, `${path}: ${response.body}`);
  // The tag is absent where the `optional` hook threw.
  assert.ok([tag, undefined].includes(body.tag), `${tag} got the answer of ${body.tag}`);
  if (pattern) assert.match(String(response.body), pattern);
  if (expected === undefined) return;
  const isBatch = path === '/batch';
  assert.ok(!isBatch || body.data.every(isJsend));
  assert.deepEqual(
    isBatch ? body.data.map((item) => item.code ?? item.data) : (body.data ?? body.message),
    expected,
  );
}
