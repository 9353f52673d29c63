import { UseGuards } from '@nestjs/common';
import { ApiBearerAuth } from '@nestjs/swagger';
import { Action, ActionService, type Infer } from 'nestjs-jsend';
import { EditorGuard } from '../auth/editor.guard.js';
import { CreatePostDto } from '../posts/create-post.dto.js';
import type { BlogPost } from '../posts/post.js';
import { PostsService } from '../posts/posts.service.js';

const byId = { id: { type: 'Number' } } as const;

/** These actions have no route, so no route's guard or middleware protects them. */
@ActionService('Posts')
export class PostsActions {
  constructor(private readonly posts: PostsService) {}

  @Action()
  list(): Promise<BlogPost[]> {
    return this.posts.list();
  }

  @Action({ args: byId })
  find({ id }: Infer<typeof byId>): Promise<BlogPost> {
    return this.posts.find(id);
  }

  @Action()
  create(post: CreatePostDto): Promise<BlogPost> {
    return this.posts.create(post);
  }

  @Action({ args: byId })
  @UseGuards(EditorGuard)
  @ApiBearerAuth()
  remove({ id }: Infer<typeof byId>): Promise<void> {
    return this.posts.remove(id);
  }
}
