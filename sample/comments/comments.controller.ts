import { Body, Controller, Get, Param, ParseIntPipe, Post } from '@nestjs/common';
import type { Comment } from './comment.js';
import { CommentsService } from './comments.service.js';
import { CreateCommentDto } from './create-comment.dto.js';

@Controller('posts/:postId/comments')
export class CommentsController {
  constructor(private readonly comments: CommentsService) {}

  @Get()
  list(@Param('postId', ParseIntPipe) postId: number): Promise<Comment[]> {
    return this.comments.list(postId);
  }

  /** The document lists POST_NOT_FOUND and POST_LOCKED here, because the services throw them. */
  @Post()
  add(
    @Param('postId', ParseIntPipe) postId: number,
    @Body() { text }: CreateCommentDto,
  ): Promise<Comment> {
    return this.comments.add(postId, text);
  }
}
