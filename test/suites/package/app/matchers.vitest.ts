import { type JsendMatchers, jsendMatchers } from 'nestjs-jsend/testing';
import { expect, it } from 'vitest';

declare module 'vitest' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-explicit-any
  interface Matchers<T = any> extends JsendMatchers<T> {}
}

expect.extend(jsendMatchers);

it('has the matchers in Vitest', () => {
  const body = { status: 'success', data: { id: 1 } };
  expect(body).toBeJsendSuccess({ id: expect.any(Number) });
  expect(body).not.toBeJsendError();
  expect({ status: 'fail', data: 1, code: 'A' }).toBeJsendFail(undefined, { code: 'A' });
  expect(() => expect(body).toBeJsendSuccess({ id: 2 })).toThrow(/"id": 2/);
});
