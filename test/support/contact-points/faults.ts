// A fault is `{ point, does, value }`: where the app misbehaves, how, and with which of `values`.
// All three are names, since fast-check and Jest cannot print the values.

function explode() {
  throw new Error('Exploded');
}

export const values = {
  error: () => new Error('Thrown'),
  undefined: () => undefined,
  symbol: () => Symbol('odd'),
  revokedProxy() {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return proxy;
  },
  throwingGetters() {
    const keys = ['message', 'name', 'stack', 'code', 'status', 'statusCode', 'cause', 'headers'];
    const getter = { get: explode, enumerable: true };
    return Object.defineProperties({}, Object.fromEntries(keys.map((key) => [key, getter])));
  },
  bigint: () => 1n,
  cycle() {
    const object = {};
    object.self = object;
    return object;
  },
  throwingToJSON: () => ({ toJSON: explode }),
  throwingToString: () => ({ toString: explode }),
  halfEmoji: () => 'dark 😀'.slice(0, 6),
  newline: () => 'one\r\nx-injected: two',
};

const THROWN = ['error', 'undefined', 'symbol', 'revokedProxy', 'throwingGetters'];
const NOT_JSON = ['bigint', 'cycle', 'throwingToJSON', 'revokedProxy', 'throwingGetters'];
const UNSENDABLE = [...NOT_JSON, 'halfEmoji', 'newline', 'throwingToString', 'symbol'];

const throws = { throws: THROWN };
const gives = { gives: UNSENDABLE };
// A hang ends once the client has its answer: quietly, or with a rejection.
const breaks = { ...throws, rejects: THROWN, hangs: ['undefined'], hangsThenRejects: THROWN };

/** What can go wrong for one call, at each point. */
export const callPoints = {
  middleware: breaks,
  middlewareHeader: gives,
  guard: { ...breaks, ...gives },
  interceptorBefore: breaks,
  interceptorAfter: { ...breaks, gives: NOT_JSON },
  method: { ...breaks, gives: NOT_JSON },
  resultField: { gives: [...NOT_JSON, 'halfEmoji', 'newline'] },
  failData: gives,
  cookie: gives,
  cookiePath: gives,
  header: gives,
  replyHeader: gives,
  replyCookie: gives,
  // The options of a reply are checked when it is made. Those of a changed copy are not.
  copiedReplyHeader: gives,
  copiedReplyCookie: gives,
  copiedReplyRetryAfter: gives,
  requestUser: gives,
  requestHeader: gives,
  requestUserGetter: throws,
  requestStateGetter: throws,
  aroundCallBefore: breaks,
  aroundCallAfter: { ...breaks, ...gives },
  onItem: { ...breaks, ...gives },
  onError: { ...breaks, ...gives },
  mapException: { ...breaks, ...gives },
  mappedData: gives,
  optional: { ...breaks, ...gives },
  optionalKey: gives,
};

/** What can go wrong for the batch as a whole. */
export const batchPoints = {
  optional: callPoints.optional,
  optionalKey: gives,
  begin: breaks,
  commit: breaks,
  rollback: breaks,
  inTransactionFirst: { ...breaks, ...gives },
  inTransactionLast: { ...breaks, ...gives },
};

/** At these points the method fails on purpose, so that the fault is reached. */
export const FAILING_POINTS = [
  'failData',
  'copiedReplyRetryAfter',
  'onError',
  'mapException',
  'mappedData',
];
const UNAWAITED_HOOKS = ['onItem', 'onError', 'mapException', 'optional'];

/** Whether only a time limit can end the wait for this fault. */
export function blocks(fault) {
  return Boolean(fault?.does.startsWith('hangs')) && !UNAWAITED_HOOKS.includes(fault.point);
}

/**
 * What a fault must do to its own call: 'succeeds', 'fails' or 'timesOut'. It is 'either' where the
 * platform decides, as for a header that one adapter refuses and another encodes.
 */
export function fateOf(fault) {
  if (!fault || ['onItem', 'optional', 'optionalKey'].includes(fault.point)) return 'succeeds';
  const { point, does, value } = fault;
  if (blocks(fault)) return 'timesOut';
  if (FAILING_POINTS.includes(point)) return 'fails';
  if (point === 'resultField') return NOT_JSON.includes(value) ? 'fails' : 'succeeds';
  if (point === 'method' || point === 'interceptorAfter') return 'fails';
  return does === 'gives' || point.endsWith('Getter') ? 'either' : 'fails';
}

/** Plays one fault, or none, for a call or a batch. `hangEnd` is the promise that ends a hang. */
export class Script {
  wasReached = false;

  constructor(
    readonly fault,
    private readonly hangEnd,
  ) {}

  isAt(point) {
    return this.fault?.point === point;
  }

  /** Misbehaves if the fault is at `point`. Otherwise gives `usual`. */
  at(point, usual?) {
    if (!this.isAt(point)) return usual;
    this.wasReached = true;
    const { does } = this.fault;
    const value = values[this.fault.value]();
    if (does === 'throws') throw value;
    if (does === 'rejects') return Promise.reject(value);
    if (does === 'hangs') return this.hangEnd.then(() => usual);
    if (does === 'hangsThenRejects') return this.hangEnd.then(() => Promise.reject(value));
    return value;
  }
}
