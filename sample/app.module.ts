import {
  type DynamicModule,
  type MiddlewareConsumer,
  Module,
  type NestModule,
} from '@nestjs/common';
import { JsendModule, type JsendOptions } from 'nestjs-jsend';
import { CommentsService } from './comments/comments.service.js';
import { CommentsController } from './comments/comments.controller.js';
import { Database } from './database/database.js';
import { DatabaseModule } from './database/database.module.js';
import { EditorMiddleware } from './editor.middleware.js';
import { EditorController } from './posts/editor.controller.js';
import { PostsController } from './posts/posts.controller.js';
import { PostsService } from './posts/posts.service.js';

@Module({
  imports: [DatabaseModule],
  controllers: [PostsController, EditorController, CommentsController],
  providers: [PostsService, CommentsService],
})
export class AppModule implements NestModule {
  /** Pass options such as `{ strict: true }` to see what they do. */
  static register(options: JsendOptions = {}): DynamicModule {
    const jsend = JsendModule.forRootAsync({
      imports: [DatabaseModule],
      inject: [Database],
      useFactory: (database: Database) => ({
        validation: true,
        ...options,
        batch: {
          transaction: (run) => database.transaction(run),
          inTransaction: () => database.inTransaction(),
          ...options.batch,
        },
      }),
    });
    return { module: AppModule, imports: [jsend] };
  }

  configure(consumer: MiddlewareConsumer): void {
    consumer.apply(EditorMiddleware).forRoutes(EditorController);
  }
}
