// Each scenario carries its request's own tag, and says what must come back with that tag in it.
export const call = (action, args, rest) => ({ service: 'S', action, args, ...rest });
export const batch = (body, expected) => ({ path: '/batch', body, status: 200, expected });

export const TIMEOUT_MS = 250;
const HANG_UP_MS = 30;

/** The atomic batches of a mix. `write` makes the call that writes an entry. */
export function transfers(write, hangUpMs) {
  /** A debit and a credit, which writes after its `delay`. The server counts what it stores by `kind`. */
  function transfer(tag, kind, delay, expected) {
    const requests = [write({ tag, kind }), write({ tag, kind, ...delay })];
    return { ...batch({ atomic: true, requests }, expected), kind };
  }
  return [
    [20, (tag) => transfer(tag, 'answered', {}, [tag, tag])],
    [
      10,
      (tag) =>
        transfer(tag, 'timedOut', { afterAbort: true, afterMs: 10 }, [
          'call_rolled_back_error',
          'call_timeout_error',
        ]),
    ],
    // The hang-up falls before, near or after the commit.
    [
      20,
      (tag) => ({
        ...transfer(tag, 'hungUp', { afterMs: Number(tag.slice(1)) % (3 * hangUpMs) }),
        hangUpMs,
      }),
    ],
  ];
}

/** Pairs of a weight and a function from a tag to a request. */
export const mix = [
  [200, (tag) => ({ path: `/reply/${tag}`, status: 200, expected: tag })],
  [100, (tag) => ({ path: `/fail/${tag}`, status: 412, expected: tag })],
  [80, (tag) => ({ path: `/error/${tag}`, status: 500, expected: tag })],
  [80, (tag) => ({ path: '/dto', body: { tag }, status: 201, expected: tag })],
  [
    40,
    () => ({ path: '/dto', body: {}, status: 412, expected: { tag: ['tag must be a string'] } }),
  ],
  [
    30,
    () => ({ path: '/unsendable', status: 500, expected: 'Do not know how to serialize a BigInt' }),
  ],
  [30, (tag) => ({ path: `/${tag}`, status: 404, expected: `Cannot GET /${tag}` })],
  [20, () => ({ path: '/batch', body: '[{', status: 400 })],
  [
    120,
    (tag) =>
      batch(
        [call('echo', { tag }), call('echo', {}), call('nope')],
        [tag, 'parameter_validation_error', 'action_not_found_error'],
      ),
  ],
  [
    120,
    (tag) =>
      batch(
        {
          parallel: true,
          requests: [
            { service: 'Scoped', action: 'tag', id: 'a' },
            call('guarded', {}, { refs: { tag: 'a' } }),
            call('guarded', { tag: 'other' }),
          ],
        },
        [tag, tag, 403],
      ),
  ],
  [
    90,
    (tag) =>
      batch({ atomic: true, requests: [call('guarded', { tag }), call('nope'), call('echo')] }, [
        'call_rolled_back_error',
        'action_not_found_error',
        'call_skipped_error',
      ]),
  ],
  [10, (tag) => batch([call('wait'), call('echo', { tag })], ['call_timeout_error', tag])],
  [
    10,
    (tag) =>
      batch({ parallel: true, requests: [call('rejectLate'), call('echo', { tag })] }, [
        'call_timeout_error',
        tag,
      ]),
  ],
  [
    20,
    (tag) => ({
      ...batch([call('echo', { tag }), call('wait'), call('wait')]),
      hangUpMs: HANG_UP_MS,
    }),
  ],
  ...transfers((args) => ({ service: 'Ledger', action: 'write', args }), HANG_UP_MS),
];

const nested = (levels) => `${'['.repeat(levels)}${']'.repeat(levels)}`;
const copies = Array(99).fill(call('echo', { tag: '' }, { refs: { a: 'large' } }));
const INVALID_REFERENCE = 'invalid_reference_error';

/** Requests far past each limit, but under the smallest body limit of the adapters. */
export const limits = {
  maxCalls: { path: '/batch', body: Array(30_000).fill({}), status: 413 },
  maxDepth: batch(`[{"service":"S","action":"guarded","args":${nested(45_000)}}]`, [
    'parameter_validation_error',
  ]),
  'depth of a route body': { path: '/dto', body: `{"tag":${nested(45_000)}}`, status: 412 },
  'depth of a refs path': batch(
    [call('nope', {}, { id: 'a' }), call('echo', {}, { refs: { ['a.'.repeat(45_000)]: 'a' } })],
    ['action_not_found_error', INVALID_REFERENCE],
  ),
  maxRefBytes: batch(
    [call('large', {}, { id: 'large' }), ...copies],
    ['x'.repeat(300_000), '', '', '', ...Array(96).fill(INVALID_REFERENCE)],
  ),
  timeoutMs: { ...batch([call('wait')], ['call_timeout_error']), allowedMs: TIMEOUT_MS },
  'body size': { path: '/batch', body: `"${'x'.repeat(1_100_000)}"`, status: 413 },
};

export const hundred = (action) => Array(100).fill({ service: 'Costly', action });

/** The mixed load would exceed these limits, so they are tested on a separate server. */
export const TIGHT_LIMITS = { deadlineMs: 200, maxResponseBytes: 1e6 };

/** `pattern` is for the text of the answer, which must name the limit. */
export const tightLimits = {
  deadlineMs: {
    ...batch({ atomic: true, requests: hundred('pause') }),
    pattern: /call_rolled_back_error.*(deadline|200 ms).*call_skipped_error/,
    allowedMs: TIGHT_LIMITS.deadlineMs,
  },
  maxResponseBytes: {
    ...batch(Array(100).fill(call('large')), [
      ...Array(3).fill('x'.repeat(300_000)),
      'response_too_large_error',
      ...Array(96).fill('call_skipped_error'),
    ]),
    pattern: /maxResponseBytes|1000000 bytes/,
  },
  nesting: { ...batch([{ service: 'Costly', action: 'recurse' }]), pattern: /"fail".*\b16\b/ },
};
