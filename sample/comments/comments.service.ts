import { setTimeout } from 'node:timers/promises';
import { ApiOkResponse } from '@nestjs/swagger';
import { Action, ActionService, ActionSignal, type Infer, TypeCheck } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { Database } from '../database/database.js';
import { PostLockedException } from '../posts/post-locked.exception.js';
import { PostsService } from '../posts/posts.service.js';
import { R } from '../responses.js';
import { Comment } from './comment.js';

const ofPost = { postId: { type: 'Number' } } as const;

const newComment = {
  ...ofPost,
  text: {
    type: 'String',
    validator: ({ length }: string) =>
      TypeCheck.validate({
        guard: length > 0 && length <= 500,
        message: 'must have 1 to 500 characters',
      }),
  },
} as const;

@ActionService('Comments')
export class CommentsService {
  constructor(
    private readonly database: Database,
    private readonly posts: PostsService,
  ) {}

  @Action({ args: ofPost })
  @ApiOkResponse({ type: [Comment] })
  list({ postId }: Infer<typeof ofPost>): Promise<Comment[]> {
    return this.database.query('select * from comments where "postId" = $1::numeric order by id', [
      postId,
    ]);
  }

  @Action({ args: newComment })
  @ApiOkResponse({ type: Comment })
  @ApiFail(new PostLockedException(2), R.POSTS.NOT_FOUND)
  async add({ postId, text }: Infer<typeof newComment>): Promise<Comment> {
    const { locked } = await this.posts.find({ id: postId });
    if (locked) throw new PostLockedException(postId);
    const [comment] = await this.database.query<Comment>(
      'insert into comments ("postId", text) values ($1, $2) returning *',
      [postId, text],
    );
    return comment as Comment;
  }

  /** Waits until the post has a comment. In a streamed batch, the other calls do not wait with it. */
  @Action({ args: ofPost })
  @ApiOkResponse({ type: Comment })
  async first(post: Infer<typeof ofPost>, @ActionSignal() signal: AbortSignal): Promise<Comment> {
    for (;;) {
      const [comment] = await this.list(post);
      if (comment) return comment;
      await setTimeout(500, undefined, { signal });
    }
  }
}
