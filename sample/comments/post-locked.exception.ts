import { Fail } from 'nestjs-jsend';

/** A fail that names no status code gets `failStatus`, which is 412 by default. */
@Fail({ code: 'POST_LOCKED' })
export class PostLockedException extends Error {
  constructor(readonly data: { postId: number }) {
    super('This post takes no more comments.');
  }
}
