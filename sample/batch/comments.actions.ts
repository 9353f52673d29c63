import { setTimeout } from 'node:timers/promises';
import { Action, ActionService, ActionSignal, type Infer, TypeCheck } from 'nestjs-jsend';
import type { Comment } from '../comments/comment.js';
import { CommentsService } from '../comments/comments.service.js';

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
export class CommentsActions {
  constructor(private readonly comments: CommentsService) {}

  @Action({ args: ofPost })
  list({ postId }: Infer<typeof ofPost>): Promise<Comment[]> {
    return this.comments.list(postId);
  }

  @Action({ args: newComment })
  add({ postId, text }: Infer<typeof newComment>): Promise<Comment> {
    return this.comments.add(postId, text);
  }

  /** Waits until the post has a comment. In a streamed batch, the other calls do not wait with it. */
  @Action({ args: ofPost })
  async first(post: Infer<typeof ofPost>, @ActionSignal() signal: AbortSignal): Promise<Comment> {
    for (;;) {
      const [comment] = await this.list(post);
      if (comment) return comment;
      await setTimeout(500, undefined, { signal });
    }
  }
}
