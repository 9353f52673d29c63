import { type MiddlewareConsumer, Module, type NestModule } from '@nestjs/common';
import { CommentsModule } from '../comments/comments.module.js';
import { PostsModule } from '../posts/posts.module.js';
import { CommentsActions } from './comments.actions.js';
import { EditorController } from './editor.controller.js';
import { EditorMiddleware } from './editor.middleware.js';
import { PostsActions } from './posts.actions.js';

/** What `POST /batch` can call: one route, and the methods of two services. */
@Module({
  imports: [PostsModule, CommentsModule],
  controllers: [EditorController],
  providers: [PostsActions, CommentsActions],
})
export class BatchModule implements NestModule {
  configure(consumer: MiddlewareConsumer): void {
    consumer.apply(EditorMiddleware).forRoutes(EditorController);
  }
}
