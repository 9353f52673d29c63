import { curlExamples } from '../curl-examples.js';
import { useBlog } from './use-blog.js';

const success = (data) => ({ status: 'success', data });
const fail = (code, data = expect.anything()) => ({ status: 'fail', code, data });
const refused = { ...fail(401), statusCode: 401, message: 'Only editors may do this.' };

/** What each line gives, when the lines are sent in their order. */
const RESPONSES = {
  'A success': [200, success({ id: 1, title: 'Hello' })],
  'A page': [200, success({ items: [{ title: 'House rules' }], page: 1, hasMore: false })],
  'A 404 fail, from a @Fail() exception': [404, fail('POST_NOT_FOUND', { id: 9 })],
  'A 412 fail, from a @Fail() exception': [412, fail('POST_LOCKED', { postId: 2 })],
  'A field map, from validation': [412, fail(412, { 'tags.0.name': ['name must be a string'] })],
  'A field map, from a duplicate in the database': [
    409,
    fail('duplicate_value_error', { title: ['is already taken'] }),
  ],
  'A 500 error, which is also logged here': [500, { status: 'error' }],
  'A guarded route': [200, success(null)],
  'A mixed batch': [
    200,
    success([
      success({ id: 1 }),
      fail('parameter_validation_error'),
      refused,
      fail('service_not_found_error'),
    ]),
  ],
  'A post and its comment, in one transaction': [
    200,
    success([success({ title: 'Both' }), success({ text: 'First!' })]),
  ],
  "A call to a route, which the route's middleware refuses": [200, success([refused])],
  'The same call, with the token': [200, success([success({ id: 1, title: 'Hi' })])],
  'A streamed batch, whose first call waits for its second': [
    200,
    { ...success({ text: 'At last' }), index: 1 },
    { ...success({ text: 'At last' }), index: 0 },
  ],
};

/** Sends a curl line, and gives the status code and each line of the body. */
async function send(line: string) {
  const body = / -d '(.*)'$/.exec(line)?.[1];
  const response = await fetch(/http:[^ ']+/.exec(line)[0], {
    method: / -X (\w+)/.exec(line)?.[1] ?? (body ? 'POST' : 'GET'),
    headers: [...line.matchAll(/-H '(.+?): (.+?)'/g)].map(([, name, value]) => [name, value]),
    body,
  });
  const lines = (await response.text()).trim().split('\n');
  return [response.status, ...lines.map((text) => JSON.parse(text))];
}

describe('the blog, as it starts', () => {
  const { url, logger } = useBlog();

  it('logs no warning', () => {
    // Nest 10 has a warning of its own for a busy machine.
    expect(logger.warn.mock.calls.filter(([text]) => !/ms to serialize/.test(text))).toEqual([]);
    expect(logger.error).not.toHaveBeenCalled();
  });

  it('prints curl lines that give what they say', async () => {
    const responses = {};
    for (const [, title, line] of curlExamples(await url()).matchAll(/^# (.*)\n(.*)$/gm))
      responses[title] = await send(line);
    expect(Object.keys(responses)).toEqual(Object.keys(RESPONSES));
    expect(responses).toMatchObject(RESPONSES);
  });
});
