import { Fail } from 'nestjs-jsend';

/** `@Fail()` says that the client is at fault. The client gets the code, the message and `data`. */
@Fail({ code: 'POST_NOT_FOUND', statusCode: 404 })
export class PostNotFoundException extends Error {
  constructor(readonly data: { id: number }) {
    super('There is no such post.');
  }
}
