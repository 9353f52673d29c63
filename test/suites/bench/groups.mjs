import { earlier, parseCase } from './apps.mjs';

// What is compared. A row's figure is the rate of its first case over that of its second, in calls,
// elements, lines or requests. A target is the least that it should be.
const row = (work, baseline, cases, target) => ({ work, baseline, cases, target });

const NESTS_PIPE = "no module, Nest's `ValidationPipe`";
const MAPPED = 'a hand-written `map` interceptor';
const HAND_WRITTEN = 'a hand-written interceptor and filter';
// At ten times the size, each unit may cost 1.3 times as much.
const LINEAR = 1 / 1.3;

const tenfold = (cost) => [
  row(
    `1,000 calls, ${cost} for each`,
    '100 calls',
    ['calls-1000@module', 'calls-100@module'],
    LINEAR,
  ),
  row(
    `4,000 list elements, ${cost} for each`,
    '400 elements',
    ['elements-4000@module', 'elements-400@module'],
    LINEAR,
  ),
  row(
    `500 DTO lines, ${cost} for each`,
    '50 lines',
    ['lines-500@module', 'lines-50@module'],
    LINEAR,
  ),
];

/** The cases of a group take turns. */
export const groups = {
  dto: [
    row('POST of a nested DTO, 300 other DTOs', NESTS_PIPE, ['order@module', 'order@bare'], 2),
    row('the same, no other DTOs', NESTS_PIPE, ['order@small-module', 'order@small-bare'], 1.2),
    row('a refused body, 300 other DTOs', NESTS_PIPE, ['refused@module', 'refused@bare'], 2),
    row(
      'POST of a nested DTO, 300 other DTOs',
      'no other DTOs',
      ['order@module', 'order@small-module'],
      0.9,
    ),
    row('POST of a nested DTO, 300 other DTOs', 'no validation', [
      'order@module',
      'order@unvalidated',
    ]),
  ],
  factory: [
    row(
      'POST of a nested DTO, with `exceptionFactory`',
      NESTS_PIPE,
      ['order@factory', 'order@factory-bare'],
      2,
    ),
    row(
      'a refused body, with `exceptionFactory`',
      NESTS_PIPE,
      ['refused@factory', 'refused@factory-bare'],
      2,
    ),
  ],
  list: [
    row(
      'POST of a list of 20 DTOs, 300 other DTOs',
      "no module, Nest's `ParseArrayPipe`",
      ['list@lists', 'list@lists-bare'],
      2,
    ),
  ],
  calls: [
    row('50 calls, DTO', 'the work inline in a controller', ['dto@module', 'sync@bare'], 0.45),
    row('50 asynchronous calls', 'awaited inline', ['async@module', 'async@bare'], 0.65),
    row('50 synchronous calls', 'inline', ['sync@module', 'sync@bare'], 0.75),
  ],
  guards: [
    row(
      '50 calls, JWT guard with `oncePerBatch`',
      '50 requests',
      ['jwt@module', 'jwt-request@module'],
      20,
    ),
    row('the same', '50 requests, no module', ['jwt@module', 'jwt-request@bare']),
    row('50 calls, one plain global guard', 'inline, no guard', ['sync@guarded', 'sync@bare']),
  ],
  peers: [
    row('50 calls, zod', 'tRPC with zod', ['zod@module', 'zod@trpc']),
    row('50 calls, zod', 'oRPC with zod', ['zod@module', 'zod@orpc']),
    row('50 calls, zod', 'jayson with zod', ['zod@module', 'zod@jayson']),
  ],
  get: [
    row('small GET', MAPPED, ['get@actionless', 'get@mapped'], 0.95),
    row('the same, in an app with route actions', MAPPED, ['get@module', 'get@mapped'], 0.95),
    row('small GET', 'no interceptor', ['get@actionless', 'get@bare']),
  ],
  legacy: [
    row(
      'small GET from a new client, with `legacy`',
      'no `legacy`',
      ['get@legacy', 'get@actionless'],
      0.95,
    ),
  ],
  thrown: [
    row('thrown `@Fail()`', HAND_WRITTEN, ['thrown@actionless', 'thrown@filtered'], 0.95),
    row(
      'the same, in an app with route actions',
      HAND_WRITTEN,
      ['thrown@module', 'thrown@filtered'],
      0.95,
    ),
    row('thrown `@Fail()`', "no interceptor, and Nest's filter", [
      'thrown@actionless',
      'thrown@bare',
    ]),
  ],
  stream: [
    row('50 synchronous calls, streamed', 'buffered', ['streamed-sync@module', 'sync@module'], 0.6),
    row(
      '50 asynchronous calls, streamed',
      'buffered',
      ['streamed-async@module', 'async@module'],
      0.6,
    ),
  ],
  routes: [
    row(
      '50 calls to a route',
      '50 separate requests',
      ['route@module', 'route-request@module'],
      1.5,
    ),
    row('the same, with a path parameter', '50 separate requests', [
      'route-param@module',
      'route-param-request@module',
    ]),
    row('50 calls to a route', 'a service action', ['route@module', 'dto@module']),
  ],
  scale: tenfold('time'),
  memory: tenfold('bytes allocated').map((row) => ({ ...row, isMemory: true })),
  noise: [
    row('small GET', 'a like server, to show the noise', ['get@module', 'get@twin']),
    row('50 synchronous calls', 'a like server, to show the noise', ['sync@module', 'sync@twin']),
  ],
};

const SERVICE_CASES = [
  'sync@module',
  'async@module',
  'dto@module',
  'zod@module',
  'jwt@module',
  'streamed-async@module',
  'sync@guarded',
];

/** What `--against` compares, unless `--case` chooses. */
export const CASES_AGAINST = [...SERVICE_CASES, 'route@module', 'route-param@module'];

/** Each case beside itself on an earlier revision, in one group for each app. */
export function groupsAgainst(revision, caseNames) {
  const byApp = new Map();
  for (const name of caseNames) {
    const { work, app } = parseCase(name);
    const target = SERVICE_CASES.includes(name) ? 0.9 : undefined;
    const rows = byApp.get(app) ?? [];
    byApp.set(app, [...rows, row(name, revision, [name, `${work}@${earlier(app)}`], target)]);
  }
  return [...byApp.values()];
}
