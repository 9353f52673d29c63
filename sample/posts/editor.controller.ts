import { Body, Controller, Param, ParseIntPipe, Patch, UseGuards } from '@nestjs/common';
import { ApiBearerAuth, ApiOkResponse, PickType } from '@nestjs/swagger';
import { Action, ActionService } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { EditorGuard } from '../editor.guard.js';
import { R } from '../responses.js';
import { CreatePostDto } from './create-post.dto.js';
import { BlogPost } from './post.js';
import { PostsService } from './posts.service.js';

class RenamePostDto extends PickType(CreatePostDto, ['title']) {}

/** `@ActionService` and `@Action` let a batch call this route, with its guard, pipes and DTO. */
@Controller('posts')
@ActionService('Editor')
@UseGuards(EditorGuard)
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
