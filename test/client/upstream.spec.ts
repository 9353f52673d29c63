import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, useApp } from '../support/app.js';
import { rejection, useBareServer } from '../support/client.js';
import { run, ScriptController } from '../support/script.controller.js';

describe.each(adapters)("the client's errors, thrown in an app on %s", (adapter) => {
  const upstream = useBareServer();
  const app = useApp(adapter, { controllers: [ScriptController] });

  it.each([
    ['a fail', '{"status":"fail","data":"No"}'],
    ['an error', '{"status":"error","message":"No"}'],
    ['no JSend', '<p>'],
  ])("pass on neither the other server's status nor its headers, for %s", async (_name, body) => {
    const pending = rejection(createJsendClient({ baseUrl: upstream.url }).get('/'));
    (await upstream.next()).writeHead(401, { 'set-cookie': 'session=secret' }).end(body);
    const error = await pending;
    const { status, headers, text } = await run(app, () => Promise.reject(error));
    expect(status).toBe(500);
    expect(JSON.stringify([headers, text, app.logs.map((log) => log.text)])).not.toContain(
      'secret',
    );
  });
});
