import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import type { CreatePostDto } from './create-post.dto.js';
import { type Page, PAGE_SIZE } from './page.js';
import { PostNotFoundException } from './post-not-found.exception.js';
import type { BlogPost } from './post.js';
import type { SearchPostsDto } from './search-posts.dto.js';

@Injectable()
export class PostsService {
  constructor(private readonly database: Database) {}

  list(): Promise<BlogPost[]> {
    return this.database.query('select * from posts order by id');
  }

  async search({ title, page }: SearchPostsDto): Promise<Page<BlogPost>> {
    const posts = await this.database.query<BlogPost>(
      'select * from posts where strpos(lower(title), lower($1)) > 0 order by id limit $2 offset $3',
      [title, PAGE_SIZE + 1, (page - 1) * PAGE_SIZE],
    );
    return { items: posts.slice(0, PAGE_SIZE), page, hasMore: posts.length > PAGE_SIZE };
  }

  async find(id: number): Promise<BlogPost> {
    const [post] = await this.database.query<BlogPost>('select * from posts where id = $1', [id]);
    if (!post) throw new PostNotFoundException({ id });
    return post;
  }

  /** Titles are unique. Nothing here catches a duplicate: `databaseFails()` makes it a 409 fail. */
  async create({ title, body, tags }: CreatePostDto): Promise<BlogPost> {
    const [post] = await this.database.query<BlogPost>(
      'insert into posts (title, body, tags) values ($1, $2, $3) returning *',
      [title, body, tags?.map(({ name }) => name) ?? []],
    );
    return post as BlogPost;
  }

  async rename(id: number, title: string): Promise<BlogPost> {
    await this.database.query('update posts set title = $2 where id = $1', [id, title]);
    return this.find(id);
  }

  async remove(id: number): Promise<void> {
    await this.find(id);
    await this.database.query('delete from posts where id = $1', [id]);
  }

  /** The table `views` does not exist, to show what an unexpected error looks like. */
  views(id: number): Promise<{ count: number }[]> {
    return this.database.query('select count(*) from views where "postId" = $1', [id]);
  }
}
