import { Exclude } from 'class-transformer';
import { getActionCall, Jsend } from 'nestjs-jsend';
import { call } from '../../support/app.js';

export class User {
  name = 'Ada';
  @Exclude() password = 'secret';
}
export const missing = (data = { id: 'unknown' }) =>
  Jsend.fail(data, { code: 'GONE', statusCode: 404, message: 'M', optional: { help: '/docs' } });
export const sent = (data = { id: 'unknown' }) => ({
  status: 'fail',
  data,
  code: 'GONE',
  message: 'M',
  help: '/docs',
});
export const isBatchRoute = (context) =>
  context.getArgByIndex(0).url === '/batch' && !getActionCall(context);

/** Asks for the script as a route and as an action, which must agree. */
export async function expectBoth(app, statusCode, body) {
  await app.http.get('/piped').expect(statusCode, body);
  expect(await app.batch([call('Piped.get')])).toEqual([
    body.status === 'success' ? body : { ...body, statusCode },
  ]);
}
