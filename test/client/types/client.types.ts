import { Jsend } from 'nestjs-jsend';
import {
  createJsendClient,
  type JsendClient,
  type JsendRequestOptions,
  type JsendResponse,
  type Jsonified,
} from 'nestjs-jsend/client';
import type { Observable } from 'rxjs';
import type { PostsActions } from '../../../sample/batch/posts.actions.js';
import { expectType } from '../../support/expect-type.js';

declare class Entity {
  at: Date;
  maybe?: Date;
  list: readonly (Date | undefined)[];
  pair: [number, Date];
  anything: unknown;
  method(): void;
}

class Service {
  field = 1;
  add(args: { a: number; b: number }, user: { name: string }) {
    return args.a + args.b + user.name.length;
  }
  since(args?: { at: Date; ids: number[] }) {
    return args && new Date();
  }
  observable(): Observable<Date> {
    throw new Error();
  }
  list() {
    return [1];
  }
  reply() {
    return Math.random() ? Jsend.success({ at: new Date() }) : Jsend.fail('no');
  }
  async nothing() {}
  private hidden() {}
}

const client = createJsendClient<{ S: Service; Posts: PostsActions }>({ baseUrl: '' });
const { S, Posts } = client.actions;

export async function results() {
  expectType<number>()(await S.add({ a: 1, b: 2 }, { signal: AbortSignal.timeout(1) }));
  expectType<string | null>()(await S.since({ at: '2024-01-01', ids: [1] }));
  expectType<string | null>()(await S.since());
  expectType<string>()(await S.observable());
  expectType<number[]>()(await S.list());
  expectType<{ at: string }>()(await S.reply());
  expectType<null>()(await S.nothing());
  expectType<string>()(
    (await Posts.create({ title: '', body: '', tags: [{ name: '' }] })).createdAt,
  );
  expectType<unknown>()(await client.get('/'));

  const entity: Jsonified<Entity> = await client.get<Entity>('/');
  expectType<{
    at: string;
    maybe?: string;
    list: (string | null)[];
    pair: [number, string];
    anything: unknown;
  }>()(entity);
}

export async function plainRequests(options: JsendRequestOptions, filter: Entity) {
  expectType<Response>()(await client.get('/', { raw: true }));
  expectType<Response>()(await client.post('/', undefined, { ...options, raw: true }));
  expectType<Response>()(await client.request('GET', '/', { raw: true }));
  expectType<string>()(await client.get<Date>('/', options));
  expectType<string>()(await client.get<Date>('/', JSON.parse('{}')));
  expectType<string>()(
    await client.get<Date>('/', { query: { filter }, init: { cache: 'reload' } }),
  );
  expectType<JsendResponse>()(await client.request('GET', '/', JSON.parse('{}')));
  expectType<Promise<JsendResponse>>()({} as ReturnType<JsendClient['request']>);
}

export function mistakes() {
  // @ts-expect-error: no such service
  client.actions.Nope;
  // @ts-expect-error: no such action
  S.subtract;
  // @ts-expect-error: not a method
  S.field;
  // @ts-expect-error: private
  S.hidden;
  // @ts-expect-error: a wrong type
  S.add({ a: 1, b: '2' });
  // @ts-expect-error: a missing argument
  S.add({ a: 1 });
  // @ts-expect-error: an unknown argument
  Posts.find({ id: 1, extra: true });
  // @ts-expect-error: no arguments
  S.add();
  // @ts-expect-error: it takes none
  S.nothing({ a: 1 });
  // @ts-expect-error: expectType can fail
  expectType<Date>()('');
}

/** The plain requests of a client with no `paths` are methods, to extend or to stand in for. */
export function standIns<Services>(generic: JsendClient<Services>) {
  interface WithOwnGet extends JsendClient<Services> {
    get(path: '/only'): Promise<never>;
  }
  const double: Pick<JsendClient, 'get' | 'post'> = {
    get: async (path) => path.trim() as never,
    post: async (_path: string, body: { a: 1 }) => body as never,
  };
  const wrapped: JsendClient<Services> = { ...generic, ...double };
  return [wrapped as WithOwnGet, generic.get<Date>('/')];
}

/** Doubles and wrappers that know nothing of `raw`. */
export function doubles(real: JsendClient, response: JsendResponse<never>) {
  class Fake implements Pick<JsendClient, 'get' | 'request'> {
    async get<Data>(path: string, options?: JsendRequestOptions) {
      return { path, options } as Jsonified<Data>;
    }
    async request() {
      return response;
    }
  }
  const wrapper: JsendClient = {
    ...real,
    get: (path, options) => real.get(path, options),
    post: (path, body, options) => real.post(path, body, { ...options, headers: {} }),
    request: (method, path, options) => real.request(method, path, options),
  };
  jest.spyOn(real, 'request').mockResolvedValue(response);
  const load: <Data>(path: string) => Promise<Jsonified<Data>> = real.get;
  return [Fake, wrapper, load];
}
