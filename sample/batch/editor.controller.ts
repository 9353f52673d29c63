import { Body, Controller, Param, ParseIntPipe, Patch } from '@nestjs/common';
import { ApiBearerAuth, PickType } from '@nestjs/swagger';
import { Action, ActionService } from 'nestjs-jsend';
import { CreatePostDto } from '../posts/create-post.dto.js';
import type { BlogPost } from '../posts/post.js';
import { PostsService } from '../posts/posts.service.js';

class RenamePostDto extends PickType(CreatePostDto, ['title']) {}

/**
 * `@ActionService` and `@Action` let a batch call this route, with its pipes and DTO.
 * It has no guard: BatchModule protects it with `EditorMiddleware`.
 */
@Controller('posts')
@ActionService('Editor')
@ApiBearerAuth()
export class EditorController {
  constructor(private readonly posts: PostsService) {}

  @Patch(':id')
  @Action()
  rename(
    @Param('id', ParseIntPipe) id: number,
    @Body() { title }: RenamePostDto,
  ): Promise<BlogPost> {
    return this.posts.rename(id, title);
  }
}
