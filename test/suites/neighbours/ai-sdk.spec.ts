import { once } from 'node:events';
import { createServer } from 'node:http';
import { createOpenAICompatible } from '@ai-sdk/openai-compatible';
import { generateText, RetryError } from 'ai';
import { Jsend } from 'nestjs-jsend';
import { adapters } from '../../support/app.js';
import { rejection } from '../../support/client.js';
import { fourTimes, throwing, useEveryWay } from '../../support/every-way.js';

const provider = createServer((_request, response) => {
  response.writeHead(429, { 'content-type': 'application/json', 'retry-after-ms': '1' });
  response.end(JSON.stringify({ error: { message: 'upstream quota of org-7 is spent' } }));
});
let retryError;

beforeAll(async () => {
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  const baseURL = `http://127.0.0.1:${provider.address().port}`;
  const model = createOpenAICompatible({ name: 'mock', baseURL, apiKey: 'secret' })('model');
  retryError = await rejection(generateText({ model, prompt: 'Hello', maxRetries: 1 }));
});
afterAll(() => provider.close().closeAllConnections());

it("has the provider's text in its retry error", () => {
  expect(RetryError.isInstance(retryError)).toBe(true);
  expect(retryError.message).toContain('upstream quota');
});

describe.each(adapters)("the AI SDK's errors for a 429, under exposeErrors on %s", (adapter) => {
  const ways = useEveryWay(adapter, { exposeErrors: true });

  it.each([
    ['the retry error', () => retryError],
    ['the error that it wraps', () => retryError.lastError],
  ])('gives nothing away of %s', async (_name, errorOf) => {
    const error = errorOf();
    const thrown = await ways.ask(throwing(error));
    const inData = await ways.ask(() => Jsend.error('Failed', { data: { error } }));
    expect(thrown).toMatchObject(
      fourTimes({ statusCode: 500, message: 'An outgoing request failed' }),
    );
    expect(JSON.stringify([thrown, inData])).not.toMatch(/upstream|secret/);
  });
});
