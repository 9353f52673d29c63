import { type ActionsOf, createJsendClient } from 'nestjs-jsend/client';
import type { components } from './generated/blog.ts';

const client = createJsendClient<ActionsOf<components['schemas']['JsendActions']>>({ baseUrl: '' });

export async function run() {
  const comment = await client.actions.Comments.add({ postId: 1, text: 'Typed' });
  const post = await client.get<components['schemas']['BlogPost']>('/posts/1');
  return { comment, title: post.title };
}

export function wrongCalls() {
  // @ts-expect-error The text is missing.
  client.actions.Comments.add({ postId: 1 });
  // @ts-expect-error There is no such service.
  client.actions.Pages;
}
