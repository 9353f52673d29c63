import { Body, Controller, Param, ParseIntPipe, Patch } from '@nestjs/common';
import { ApiBearerAuth, ApiOkResponse, PickType } from '@nestjs/swagger';
import { Action, ActionService } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { R } from '../responses.js';
import { CreatePostDto } from './create-post.dto.js';
import { BlogPost } from './post.js';
import { PostsService } from './posts.service.js';

class RenamePostDto extends PickType(CreatePostDto, ['title']) {}

/**
 * `@ActionService` and `@Action` let a batch call this route, with its pipes and DTO.
 * It has no guard: AppModule protects it with `EditorMiddleware`.
 */
@Controller('posts')
@ActionService('Editor')
@ApiBearerAuth()
export class EditorController {
  constructor(private readonly posts: PostsService) {}

  @Patch(':id')
  @Action()
  @ApiOkResponse({ type: BlogPost })
  @ApiFail(R.POSTS.NOT_FOUND)
  rename(
    @Param('id', ParseIntPipe) id: number,
    @Body() { title }: RenamePostDto,
  ): Promise<BlogPost> {
    return this.posts.rename(id, title);
  }
}
