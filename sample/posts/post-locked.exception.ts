import { ApiProperty } from '@nestjs/swagger';
import { Fail } from 'nestjs-jsend';

class LockedPost {
  @ApiProperty() postId!: number;
}

@Fail({ code: 'POST_LOCKED' })
export class PostLockedException extends Error {
  @ApiProperty() readonly data: LockedPost;

  constructor(postId: number) {
    super('This post takes no more comments.');
    this.data = { postId };
  }
}
