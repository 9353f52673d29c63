import {
  Body,
  Controller,
  Delete,
  Get,
  Param,
  ParseIntPipe,
  Post,
  Query,
  UseGuards,
} from '@nestjs/common';
import { ApiBearerAuth } from '@nestjs/swagger';
import { Respond } from 'nestjs-jsend';
import { EditorGuard } from '../auth/editor.guard.js';
import { CreatePostDto } from './create-post.dto.js';
import type { Page } from './page.js';
import type { BlogPost } from './post.js';
import { PostsService } from './posts.service.js';
import { SearchPostsDto } from './search-posts.dto.js';

/** Handlers return plain data. The module makes it the `data` of a success. */
@Controller('posts')
export class PostsController {
  constructor(private readonly posts: PostsService) {}

  @Get()
  list(): Promise<BlogPost[]> {
    return this.posts.list();
  }

  @Get('search')
  search(@Query() query: SearchPostsDto): Promise<Page<BlogPost>> {
    return this.posts.search(query);
  }

  @Get(':id')
  find(@Param('id', ParseIntPipe) id: number): Promise<BlogPost> {
    return this.posts.find(id);
  }

  @Post()
  @Respond({ status: 'success', message: 'Post added.' })
  create(@Body() post: CreatePostDto): Promise<BlogPost> {
    return this.posts.create(post);
  }

  @Delete(':id')
  @UseGuards(EditorGuard)
  @ApiBearerAuth()
  remove(@Param('id', ParseIntPipe) id: number): Promise<void> {
    return this.posts.remove(id);
  }

  @Get(':id/views')
  views(@Param('id', ParseIntPipe) id: number): Promise<{ count: number }[]> {
    return this.posts.views(id);
  }
}
