import { statSync } from 'node:fs';
import { join } from 'node:path';
import { useApp } from '../../support/app.js';

const root = join(__dirname, 'translations');
const { size } = statSync(join(root, 'en/users.json'));

describe.each([
  ['express', (app) => app.useStaticAssets(root, { maxAge: 60_000 })],
  ['fastify', (app) => app.register(jest.requireActual('@fastify/static'), { root })],
])('static files on %s', (adapter, setup) => {
  const app = useApp(adapter, { setup });
  const getRange = (range) => app.http.get('/en/users.json').set({ range });

  it('serves a range', () => getRange(`bytes=0-${size - 1}`).expect(206));

  it("tells the file's length in the 416 for a range beyond it", async () => {
    const { body, headers } = await getRange('bytes=9000-').expect(416);
    expect(headers['content-range']).toBe(`bytes */${size}`);
    expect(String(headers['cache-control'])).not.toContain('max-age=60');
    expect(body).toMatchObject({ status: 'fail', code: 416 });
  });
});
