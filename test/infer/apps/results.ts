import { Controller, Get, StreamableFile } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { BehaviorSubject, type Observable, of } from 'rxjs';

enum Role {
  Admin = 'admin',
  Guest = 'guest',
}

interface Post {
  id: number;
  title?: string;
  editor: Role | null;
  at: Date;
}

interface Page<Item, Meta = { total: number }> {
  items: Item[];
  meta: Meta;
}

type Shape = { kind: 'circle'; radius: number } | { kind: 'square'; side: number };
type Id = string & { readonly brand: 'Id' };

interface Comment {
  replies: Comment[];
}

interface Growing<T> {
  value: T;
  next?: Growing<T[]>;
}

class Money {
  cents = 150;

  toJSON() {
    return { amount: this.cents / 100 };
  }
}

class Account {
  static count = 0;
  name = 'a';
  private hash = 'b';
  #secret = 'c';
  onChange = () => this.#secret;

  get initial() {
    return this.hash;
  }
}

const post: Post = { id: 1, editor: null, at: new Date() };

@Controller()
export class ResultsController {
  @Get('page') async page(): Promise<Page<Post>> {
    return { items: [post], meta: { total: 1 } };
  }

  @Get('observable') observable(): Observable<Post[]> {
    return of([post]);
  }

  @Get('subject') async subject() {
    return new BehaviorSubject(1).pipe();
  }

  @Get('reply') reply() {
    return Jsend.success(post, { message: 'Found' });
  }

  @Get('nothing') async nothing() {}

  @Get('maybe') maybe() {
    return [post].find(({ id }) => id === 2);
  }

  @Get('union') union(): Shape {
    return { kind: 'circle', radius: 1 };
  }

  @Get('inline') inline() {
    return {
      id: 'a' as Id,
      pair: [1, 'b'] as [number, string],
      byName: { a: 1 } as Record<string, number>,
    };
  }

  @Get('picked') picked(): Pick<Post, 'id' | 'title'> & { isNew: boolean } {
    return { id: 1, isNew: true };
  }

  @Get('recursive') recursive(): Comment {
    return { replies: [{ replies: [] }] };
  }

  @Get('growing') growing(): Growing<number> {
    return { value: 1, next: { value: [1] } };
  }

  @Get('to-json') toJson() {
    return { price: new Money() };
  }

  // Swagger cannot read this class, and adds an empty model of it.
  @Get('instance') @ApiOkResponse({ type: Account }) instance() {
    return new Account();
  }

  @Get('anything') anything() {
    return JSON.parse('[1]');
  }

  @Get('file') file() {
    return new StreamableFile(Buffer.from('a'));
  }

  @Get('text') text() {
    return { ['__proto__']: 1, '*/ `${a}` "\n\u2028': '</script>' as const };
  }
}

@ActionService('Posts')
export class PostsService {
  @Action() async first() {
    return post;
  }
}
