import { Body, Controller, Post } from '@nestjs/common';
import { LineDto } from './dtos';

/** A route whose body is a list of DTOs, checked by `pipe`. */
export function createLists(wrap, pipe) {
  @Controller()
  class ListsController {
    @Post('lines') add(@Body(pipe) lines: LineDto[]) {
      const total = lines.reduce((sum, { quantity, price }) => sum + quantity * price, 0);
      return wrap({ total, areInstances: lines.every((line) => line instanceof LineDto) });
    }
  }
  return ListsController;
}
