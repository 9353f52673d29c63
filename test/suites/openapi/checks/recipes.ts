// Beside these imports lie the files of docs/generated-clients.md, and what its commands generate.
import createClient from 'openapi-fetch';
import { commentsControllerAdd as addByHeyApi } from './recipes/hey-api/index.ts';
import { isFail, payload } from './recipes/jsend.ts';
import { commentsControllerAdd as addByOrval } from './recipes/orval.ts';
import type { paths } from './recipes/schema.ts';
import * as heyApi from './recipes/with-hey-api.ts';
import * as openapiFetch from './recipes/with-openapi-fetch.ts';
import * as orval from './recipes/with-orval.ts';

export async function run() {
  const results = [];
  for (const { titles, comment } of [openapiFetch, heyApi, orval]) {
    results.push({
      titles: (await titles()).slice(0, 2),
      added: await comment(1, 'Nice'),
      locked: await comment(2, 'Nice'),
      thrown: await comment(1, '').catch(({ cause }) => [cause.code, Object.keys(cause.data)]),
    });
  }
  return results;
}

export async function wrongUses() {
  const body = { text: '' };
  const path = { postId: 1 };
  const api = createClient<paths>();
  const first = await api.POST('/posts/{postId}/comments', { params: { path }, body });
  const second = await addByHeyApi({ path, body });
  const third = await addByOrval(1, body);

  // @ts-expect-error A comment has no title.
  payload(first).title;
  // @ts-expect-error A comment has no title.
  payload(second).title;
  // @ts-expect-error A comment has no title.
  payload(third).title;

  // @ts-expect-error The route declares no such code.
  isFail(first.error, 'POST_CLOSED');
  // @ts-expect-error The route declares no such code.
  isFail(second.error, 'POST_CLOSED');
  // @ts-expect-error The route declares no such code.
  isFail(third.data, 'POST_CLOSED');

  // @ts-expect-error The fail's data has only `postId`.
  if (isFail(first.error, 'POST_LOCKED')) first.error.data.id;
  // @ts-expect-error The fail's data has only `postId`.
  if (isFail(second.error, 'POST_LOCKED')) second.error.data.id;
  // @ts-expect-error The fail's data has only `postId`.
  if (isFail(third.data, 'POST_LOCKED')) third.data.data.id;
}
