import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { PostsService } from '../posts/posts.service.js';
import type { Comment } from './comment.js';
import { PostLockedException } from './post-locked.exception.js';

@Injectable()
export class CommentsService {
  constructor(
    private readonly database: Database,
    private readonly posts: PostsService,
  ) {}

  list(postId: number): Promise<Comment[]> {
    return this.database.query('select * from comments where "postId" = $1 order by id', [postId]);
  }

  async add(postId: number, text: string): Promise<Comment> {
    const { locked } = await this.posts.find(postId);
    if (locked) throw new PostLockedException({ postId });
    const [comment] = await this.database.query<Comment>(
      'insert into comments ("postId", text) values ($1, $2) returning *',
      [postId, text],
    );
    return comment as Comment;
  }
}
