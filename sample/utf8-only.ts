import { isUtf8 } from 'node:buffer';
import { BadRequestException } from '@nestjs/common';
import { json } from 'express';

/** Express would put U+FFFD in place of each byte that is not UTF-8, and the text would be lost. */
export const utf8Only = json({
  verify(_request, _response, bytes) {
    if (!isUtf8(bytes)) throw new BadRequestException('The body must be UTF-8.');
  },
});
