import { request as httpRequest } from 'node:http';
import { createInterface } from 'node:readline';

export const requestOf = (context) => context.switchToHttp().getRequest();
export const responseOf = (context) => context.switchToHttp().getResponse();
export const guard = (check) => ({
  canActivate: async (context) => (await check(context)) ?? true,
});
export const statuses = (items) => items.map(({ statusCode = 200 }) => statusCode);
export const dataOf = (items) => items.map(({ data }) => data);
export const passThrough = { intercept: (_context, next) => next.handle() };

/** Posts a batch on a connection of its own, which `hangUp` closes. */
export function post(url, body, headers = {}) {
  const request = httpRequest(`${url}/batch`, {
    method: 'POST',
    agent: false,
    headers: { 'content-type': 'application/json', ...headers },
  });
  const response = new Promise((resolve) => request.on('response', resolve));
  request.on('error', () => undefined).end(JSON.stringify(body));
  return { response, hangUp: () => request.destroy() };
}

/** Posts a streamed batch. `next()` gives its next item, or `undefined` at the end. */
export async function postStreamed(url, body, headers = {}) {
  const { response, hangUp } = post(url, body, { accept: 'application/jsonl', ...headers });
  const message = await response;
  let lines;
  const next = async () => {
    lines ??= createInterface({ input: message })[Symbol.asyncIterator]();
    const { value, done } = await lines.next();
    return done ? undefined : JSON.parse(value);
  };
  const rest = async () => {
    const items = [];
    for (let item = await next(); item; item = await next()) items.push(item);
    return items;
  };
  message.on('error', () => undefined);
  return { status: message.statusCode, headers: message.headers, next, rest, hangUp };
}
