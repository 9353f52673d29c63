import { UseGuards } from '@nestjs/common';
import { ApiBearerAuth, ApiOkResponse } from '@nestjs/swagger';
import { Action, ActionService, type Infer } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { Database } from '../database/database.js';
import { EditorGuard } from '../editor.guard.js';
import { R } from '../responses.js';
import { CreatePostDto } from './create-post.dto.js';
import { BlogPost } from './post.js';

const byId = { id: { type: 'Number' } } as const;

@ActionService('Posts')
export class PostsService {
  constructor(private readonly database: Database) {}

  @Action()
  @ApiOkResponse({ type: [BlogPost] })
  list(): Promise<BlogPost[]> {
    return this.database.query('select * from posts order by id');
  }

  @Action({ args: byId })
  @ApiOkResponse({ type: BlogPost })
  @ApiFail(R.POSTS.NOT_FOUND)
  async find({ id }: Infer<typeof byId>): Promise<BlogPost> {
    const [post] = await this.database.query<BlogPost>(
      'select * from posts where id = $1::numeric',
      [id],
    );
    if (!post) throw R.POSTS.NOT_FOUND.withData({ id });
    return post;
  }

  @Action()
  @ApiOkResponse({ type: BlogPost })
  async create({ title, body, tags }: CreatePostDto): Promise<BlogPost> {
    const [post] = await this.database.query<BlogPost>(
      'insert into posts (title, body, tags) values ($1, $2, $3) returning *',
      [title, body, tags?.map(({ name }) => name) ?? []],
    );
    return post as BlogPost;
  }

  @Action({ args: byId })
  @UseGuards(EditorGuard)
  @ApiBearerAuth()
  @ApiFail(R.POSTS.NOT_FOUND)
  async remove({ id }: Infer<typeof byId>): Promise<void> {
    await this.find({ id });
    await this.database.query('delete from posts where id = $1', [id]);
  }

  async rename(id: number, title: string): Promise<BlogPost> {
    await this.database.query('update posts set title = $2 where id = $1::numeric', [id, title]);
    return this.find({ id });
  }

  /** Its table does not exist, to show what an unexpected error looks like. */
  views(id: number): Promise<unknown[]> {
    return this.database.query('select count(*) from views where "postId" = $1', [id]);
  }
}
