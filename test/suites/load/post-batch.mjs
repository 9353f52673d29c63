import { once } from 'node:events';
import { request } from 'node:http';

/** Gives the response unread, so that the caller sets the pace. It has a connection of its own. */
export async function postBatch(url, body, headers = {}) {
  const sent = request(`${url}/batch`, {
    method: 'POST',
    agent: false,
    headers: { 'content-type': 'application/json', ...headers },
  });
  const [response] = await once(sent.end(JSON.stringify(body)), 'response');
  return response;
}
