import { adapters, call } from '../../../support/app.js';

async function askRoute({ http }, name, input = {}, headers = {}) {
  const { status, body } = await http.post(`/do/${name}`).set(headers).send(input);
  return { statusCode: status, ...body };
}

async function askAction({ batch }, name, input = {}, headers = {}) {
  const [item] = await batch([call(`Do.${name}`, input)], headers);
  return { statusCode: 200, ...item };
}

/** `ask` gives the envelope of an endpoint, with its `statusCode`. */
export const ways = [
  { way: 'a route', ask: askRoute },
  { way: 'an action', ask: askAction },
];

export const everyWay = adapters.flatMap((adapter) => ways.map((way) => ({ adapter, ...way })));

export const succeeded = (data, rest = {}) => ({
  statusCode: 200,
  status: 'success',
  data,
  ...rest,
});
