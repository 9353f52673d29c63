import { isJsend, type JsendStatus } from '../core/wire.js';

/** The parts of the matcher context that Jest and Vitest share. */
interface MatcherContext {
  readonly isNot?: boolean;
  readonly customTesters?: unknown[];
  equals(a: unknown, b: unknown, customTesters?: never[]): boolean;
  readonly utils: {
    readonly iterableEquality?: unknown;
    matcherHint(
      name: string,
      received?: string,
      expected?: string,
      options?: { isNot?: boolean },
    ): string;
    printReceived(value: unknown): string;
    diff(expected: unknown, received: unknown): string | null | undefined;
  };
}

interface MatcherResult {
  pass: boolean;
  message: () => string;
}

const FAIL_MEMBERS = ['code', 'message', 'statusCode'];

/** Give these to `expect.extend`, in Jest or Vitest. */
export const jsendMatchers = {
  /** Passes for a `success`, whose `data` equals the argument if there is one. */
  toBeJsendSuccess(this: unknown, received: unknown, data?: unknown): MatcherResult {
    return match(this as MatcherContext, 'toBeJsendSuccess', received, 'success', { data });
  },

  /** Passes for a `fail`, whose `data` and other members equal those that are given. */
  toBeJsendFail(
    this: unknown,
    received: unknown,
    data?: unknown,
    expected: { code?: unknown; message?: unknown; statusCode?: unknown } = {},
  ): MatcherResult {
    if (!isMembers(expected) || Object.keys(expected).some((key) => !FAIL_MEMBERS.includes(key))) {
      throw new TypeError('toBeJsendFail takes data, and then { code?, message?, statusCode? }.');
    }
    return match(this as MatcherContext, 'toBeJsendFail', received, 'fail', { data, ...expected });
  },

  /** Passes for an `error`, whose `message` and `code` equal those that are given. */
  toBeJsendError(
    this: unknown,
    received: unknown,
    expected: { message?: unknown; code?: unknown } = {},
  ): MatcherResult {
    if (!isMembers(expected)) throw new TypeError('toBeJsendError takes { message?, code? }.');
    return match(this as MatcherContext, 'toBeJsendError', received, 'error', expected);
  },
};

/** Requires an object of members. Any other value would compare nothing, and always pass. */
function isMembers(expected: unknown): boolean {
  const isRecord = Object.prototype.toString.call(expected) === '[object Object]';
  return isRecord && !('asymmetricMatch' in (expected as object));
}

function match(
  context: MatcherContext,
  name: string,
  received: unknown,
  status: JsendStatus,
  keys: object,
): MatcherResult {
  const { utils, isNot, customTesters = [] } = context;
  const body = bodyOf(received);
  const given = Object.entries(keys).filter(([, value]) => value !== undefined);
  const expected: Record<string, unknown> = { status, ...Object.fromEntries(given) };
  const explain = (pass: boolean, detail: () => string): MatcherResult => ({
    pass,
    message: () =>
      `${utils.matcherHint(name, 'received', given.length ? 'expected' : '', { isNot })}\n\n${detail()}`,
  });
  if (!isJsend(body))
    return explain(false, () => `Not a JSend envelope: ${utils.printReceived(body)}`);

  const actual: Record<string, unknown> = Object.fromEntries(
    Object.keys(expected).map((key) => [key, Reflect.get(body, key)]),
  );
  if ('statusCode' in actual && body !== received) {
    actual.statusCode ??= (received as { status: number }).status;
  }
  const pass = context.equals(
    actual,
    expected,
    [...customTesters, utils.iterableEquality].filter(Boolean) as never[],
  );
  const whole = (): string => `Received envelope: ${utils.printReceived(body)}`;
  if (pass) return explain(true, whole);
  const lacksStatus = 'statusCode' in actual && actual.statusCode === undefined;
  const hint = lacksStatus
    ? '\n\nThis body has no statusCode. Give expect() the whole response.'
    : '';
  return explain(false, () => `${utils.diff(expected, actual)}\n\n${whole()}${hint}`);
}

/** Unwraps a supertest response, which is recognised by its numeric `status`. */
function bodyOf(received: unknown): unknown {
  const { status, body, text, type } = (received ?? {}) as Record<string, unknown>;
  if (typeof status !== 'number' || body === undefined) return received;
  // For a response that is not JSON, supertest's `body` is empty, so the text is more useful.
  return typeof text === 'string' && typeof type === 'string' && !type.includes('json')
    ? text
    : body;
}
