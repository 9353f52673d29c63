import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { watchContract } from 'nestjs-jsend/contract';
import { withJsend } from 'nestjs-jsend/swagger';
import { useApp } from '../support/app.js';
import { jsonSchemaOf, resolve } from '../support/openapi.js';

/** An app whose document comes from `metadata`. No test may get a response that breaks it. */
export function useInferredApp(adapter, metadata, { openapi = '3.1.0', ...config }) {
  const made = {};
  const setup = (app) => {
    config.setup?.(app);
    const base = { ...new DocumentBuilder().build(), openapi };
    made.document = withJsend(SwaggerModule.createDocument(app, base), app, { metadata });
    made.contract = watchContract(app, made.document);
  };
  const running = useApp(adapter, { ...config, setup });
  beforeAll(() => {
    Object.assign(running, made);
  });
  afterAll(() => made.contract.assertKept());
  return running;
}

function envelopesOf(document, response) {
  const schema = jsonSchemaOf(response);
  return (schema.anyOf ?? [schema]).map((it) => resolve(document, it));
}

/** The failures that a route lists, each as its status code and its `code`, or `*` for any code. */
export function listedFailures(document, path) {
  const listed = Object.entries(document.paths[path].get.responses)
    .filter(([status]) => Number(status) >= 400)
    .flatMap(([status, response]) =>
      envelopesOf(document, response).map((it) => `${status} ${it.properties.code.enum ?? '*'}`),
    );
  return [...new Set(listed)].filter((it) => it !== '500 *').sort();
}

/** The same for what the route really sends, when its query parameter `n` is 0 to 5. */
export async function sentFailures({ http }, path) {
  const responses = await Promise.all([0, 1, 2, 3, 4, 5].map((n) => http.get(path).query({ n })));
  const sent = responses
    .filter(({ status }) => status >= 400)
    .map(({ status, body }) => `${status} ${body.code}`);
  return [...new Set(sent)].filter((it) => it !== '500 500').sort();
}

/** Tests that each route lists exactly the failures that it sends. */
export function itListsWhatIsSent(running, cases) {
  it.each(Object.entries(cases))('%s lists and sends %j', async (path, expected) => {
    expect(await sentFailures(running, path)).toEqual(expected);
    expect(listedFailures(running.document, path)).toEqual(expected);
  });
}

/** The schema of `data` at a status code, as a short text in the manner of TypeScript. */
export function dataOf(document, path, status = 200) {
  const envelopes = envelopesOf(document, document.paths[path].get.responses[status]);
  return [...new Set(envelopes.map(({ properties }) => textOf(properties.data)))].join(' | ');
}

export function textOf(schema) {
  const { $ref, anyOf, items, properties, required = [], additionalProperties } = schema;
  if ($ref) return $ref.split('/').pop();
  if (anyOf) return anyOf.map(textOf).join(' | ');
  if (schema.enum) return schema.enum.map((it) => JSON.stringify(it)).join(' | ');
  if (items) return `Array<${textOf(items)}>`;
  if (schema.type !== 'object') return schema.format ?? schema.type ?? 'any';
  const members = Object.entries(properties ?? {}).map(
    ([key, it]) => `${key}${required.includes(key) ? '' : '?'}: ${textOf(it)}`,
  );
  if (additionalProperties) members.push(`[key]: ${textOf(additionalProperties)}`);
  return `{ ${members.join(', ')} }`;
}
