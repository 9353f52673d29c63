// For each route: what the document must list, in the words of outline.mjs, and requests that reach
// it. A request has the status code, and perhaps the `code` or the `data`, that it must get.
const EPOCH = '1970-01-01T00:00:00.000Z';

const CAT =
  '{ bornAt: date-time, coat: black | tabby, id: number, name: string, nickname?: string }';
const DOG = '{ id: number, tricks: string[] }';
const VET =
  '{ clinic?: null | { city: string, id: number }, id: number, licence: number | string, name: string, passwordHash?: string, title: null | string }';
const SHELTER_REST = 'motto: null | string, name: string, openedAt: date-time';
const FIELDS = '{ *: string[] }';
const INVALID_VALUE = `invalid_value_error: ${FIELDS}`;
const FIND = { 400: '400: string', 404: '404: string' };
const FIND_ROW = { 400: '400: string', 404: 'record_not_found_error: string', 412: INVALID_VALUE };

const pageOf = (item) => `{ items: ${item}[], next: null | string, total: number }`;
const byId = (base) => [
  { path: `${base}/1`, status: 200 },
  { path: `${base}/9`, status: 404 },
  { path: `${base}/one`, status: 400 },
];

export const APP_ROUTES = {
  'GET /cats': {
    listed: { 200: pageOf(CAT) },
    requests: [{ path: '/cats', status: 200 }],
  },
  'GET /cats/{id}': {
    listed: { 200: CAT, ...FIND },
    requests: byId('/cats'),
  },
  'DELETE /cats/{id}': {
    listed: { 200: 'null', ...FIND, 409: 'CAT_LOVED: { nickname: string }' },
    requests: [...byId('/cats'), { path: '/cats/2', status: 409, code: 'CAT_LOVED' }],
  },
  'POST /cats/{id}/adoptions': {
    listed: {
      201: CAT,
      ...FIND,
      412: `any code: ${FIELDS}`,
      429: 'QUOTA_EXCEEDED: { limit: number, resetsAt: date-time }',
    },
    requests: [
      { path: '/cats/1/adoptions', body: { catsAtHome: 0 }, status: 201 },
      { path: '/cats/9/adoptions', body: { catsAtHome: 0 }, status: 404 },
      { path: '/cats/one/adoptions', body: { catsAtHome: 0 }, status: 400 },
      { path: '/cats/1/adoptions', body: { catsAtHome: 'few' }, status: 412 },
      {
        path: '/cats/1/adoptions',
        body: { catsAtHome: 2 },
        status: 429,
        data: { limit: 2, resetsAt: EPOCH },
      },
    ],
  },
  'GET /dogs': {
    listed: { 200: pageOf(DOG) },
    requests: [{ path: '/dogs', status: 200 }],
  },
  'GET /dogs/{id}': {
    listed: { 200: DOG, ...FIND },
    requests: byId('/dogs'),
  },
  'DELETE /dogs/{id}': {
    listed: { 200: 'null', ...FIND, 423: 'DOG_AT_WORK: string' },
    requests: [...byId('/dogs'), { path: '/dogs/2', status: 423, code: 'DOG_AT_WORK' }],
  },
  'GET /reports/cats': {
    listed: { 200: '{ lives: number }', 410: '410: string' },
    requests: [
      { path: '/reports/cats', status: 200 },
      { path: '/reports/cats?year=1999', status: 410 },
    ],
  },
  'GET /reports/cats/leak': {
    listed: { 200: '{ lives: number }' },
    requests: [{ path: '/reports/cats/leak', status: 200 }],
  },
  'GET /reports/dogs': {
    listed: { 200: '{ walks: string[] }', 403: '403: string' },
    requests: [
      { path: '/reports/dogs', status: 200 },
      { path: '/reports/dogs?year=1999', status: 403 },
    ],
  },
};

export const DATABASE_ROUTES = {
  'GET /vets': {
    listed: { 200: `${VET}[]` },
    requests: [
      {
        path: '/vets',
        status: 200,
        data: [
          { id: 1, name: 'James', title: null, licence: '9007199254740993' },
          { id: 2, name: 'Helen', title: 'Dr', licence: '7' },
        ],
      },
    ],
  },
  'GET /vets/{id}': {
    listed: { 200: VET, ...FIND_ROW },
    requests: [
      ...byId('/vets'),
      {
        path: '/vets/2',
        status: 200,
        data: { id: 2, name: 'Helen', title: 'Dr', licence: '7', clinic: null },
      },
      { path: '/vets/99999999999', status: 412, code: 'invalid_value_error' },
    ],
  },
  'GET /shelters': {
    listed: { 200: '{ _count: { keepers: number }, name: string }[]', 412: INVALID_VALUE },
    requests: [
      { path: '/shelters', status: 200, data: [{ name: 'North', _count: { keepers: 1 } }] },
      { path: '/shelters?after=99999999999', status: 412, code: 'invalid_value_error' },
    ],
  },
  'GET /shelters/{id}': {
    listed: {
      200: `{ budget: string, id: number, keepers: { name: string }[], ${SHELTER_REST} }`,
      ...FIND_ROW,
    },
    requests: byId('/shelters'),
  },
  'POST /shelters/{name}': {
    listed: {
      201: `{ budget: string, id: number, ${SHELTER_REST} }`,
      409: `duplicate_value_error: ${FIELDS}`,
      // The command knows the kind of a query, and not which keys its table has.
      412: `${INVALID_VALUE}; missing_reference_error: ${FIELDS}`,
    },
    requests: [
      { path: '/shelters/South', status: 201 },
      {
        path: '/shelters/North',
        status: 409,
        code: 'duplicate_value_error',
        data: { name: ['is already taken'] },
      },
    ],
  },
};
