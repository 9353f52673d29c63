// Each function sends one request with a real client to `origin`, with the credential "secret".
import { ListQueuesCommand, SQSClient } from '@aws-sdk/client-sqs';
import grpc from '@grpc/grpc-js';
import { request as octokit } from '@octokit/request';
import sendgrid from '@sendgrid/client';
import axios from 'axios';
import { request as gaxios } from 'gaxios';
import got from 'got';
import ky from 'ky';
import nodeFetch from 'node-fetch';
import { ofetch } from 'ofetch';
import OpenAI from 'openai';
import Stripe from 'stripe';
import superagent from 'superagent';
import undici from 'undici';

const headers = { authorization: 'Bearer secret' };
const url = (origin) => `${origin}/v1?api_key=secret`;

/** Clients that throw for a 4xx, and give up after `timeout` ms. */
export const clients = {
  axios: (origin, timeout) => axios.get(url(origin), { headers, timeout, proxy: false }),
  got: (origin, timeout) =>
    got(url(origin), { headers, timeout: { request: timeout }, retry: { limit: 0 } }),
  ky: (origin, timeout) => ky(url(origin), { headers, timeout, retry: 0 }),
  ofetch: (origin, timeout) => ofetch(url(origin), { headers, timeout, retry: 0 }),
  superagent: (origin, timeout) => superagent.get(url(origin)).set(headers).timeout(timeout),
  gaxios: (origin, timeout) => gaxios({ url: url(origin), headers, timeout, noProxy: [origin] }),
  octokit: (origin, timeout) =>
    octokit('GET /v1', {
      baseUrl: origin,
      api_key: 'secret',
      headers,
      request: { signal: AbortSignal.timeout(timeout) },
    }),
  undici(origin, timeout) {
    const dispatcher = new undici.Agent().compose(undici.interceptors.responseError());
    const signal = AbortSignal.timeout(timeout);
    return undici.request(url(origin), { headers, dispatcher, signal });
  },
  sendgrid(origin, timeout) {
    const client = new sendgrid.Client();
    client.setApiKey('SG.secret');
    client.setDefaultRequest({ baseUrl: origin, timeout, proxy: false });
    return client.request({ method: 'GET', url: url(origin) });
  },
  aws: (origin, timeout) =>
    new SQSClient({
      endpoint: origin,
      region: 'us-east-1',
      defaultsMode: 'standard',
      credentials: { accessKeyId: 'secret', secretAccessKey: 'secret' },
      maxAttempts: 1,
    }).send(new ListQueuesCommand({}), { abortSignal: AbortSignal.timeout(timeout) }),
  stripe(origin, timeout) {
    const { hostname: host, port } = new URL(origin);
    const options = { host, port, protocol: 'http', maxNetworkRetries: 0, telemetry: false };
    return new Stripe('sk_test_secret', { ...options, timeout }).balance.retrieve();
  },
  openai: (origin, timeout) =>
    new OpenAI({ baseURL: origin, apiKey: 'secret', maxRetries: 0, timeout }).models.list(),
};

/** Clients that throw only when no answer comes. */
export const fetchers = {
  fetch: (origin, timeout) => fetch(url(origin), { headers, signal: AbortSignal.timeout(timeout) }),
  'node-fetch': (origin, timeout) =>
    nodeFetch(url(origin), { headers, signal: AbortSignal.timeout(timeout) }),
};

/** Calls a gRPC server of its own, which refuses. */
export async function refusedGrpcCall() {
  const same = (bytes) => bytes;
  const server = new grpc.Server();
  const refuse = (_call, done) => done({ code: grpc.status.UNAUTHENTICATED, details: 'upstream' });
  server.register('/S/go', refuse, same, same, 'unary');
  const port = await new Promise((resolve) =>
    server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_error, bound) =>
      resolve(bound),
    ),
  );
  const client = new grpc.Client(`ipv4:127.0.0.1:${port}`, grpc.credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
  });
  const error = await new Promise((resolve) =>
    client.makeUnaryRequest('/S/go', same, same, Buffer.alloc(0), resolve),
  );
  client.close();
  server.forceShutdown();
  return error;
}
