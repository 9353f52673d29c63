import { Module } from '@nestjs/common';
import { JsendModule } from 'nestjs-jsend';
import { databaseFails } from 'nestjs-jsend/database';
import { BatchModule } from './batch/batch.module.js';
import { transactionHooks } from './batch/transaction.js';
import { CommentsModule } from './comments/comments.module.js';
import { PostsModule } from './posts/posts.module.js';

@Module({
  imports: [
    // The envelope needs no option: `JsendModule.forRoot()` is enough.
    JsendModule.forRoot({
      validation: true, // A wrong body gets a map of its fields.
      mapException: databaseFails(), // So does a title that is taken.
      batch: transactionHooks, // A batch can run in one transaction.
    }),
    PostsModule, // Start reading here.
    CommentsModule,
    BatchModule,
  ],
})
export class AppModule {}
