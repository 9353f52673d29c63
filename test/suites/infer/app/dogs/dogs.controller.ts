import { Controller } from '@nestjs/common';
import { Fail } from 'nestjs-jsend';
import { CrudController } from '../shared/index.js';
import { type Dog, DogsService } from './dogs.service.js';

@Fail({ code: 'DOG_AT_WORK', statusCode: 423 })
class DogAtWork extends Error {}

@Controller('dogs')
export class DogsController extends CrudController<Dog> {
  constructor(dogs: DogsService) {
    super(dogs);
  }

  protected checkRemoval({ tricks }: Dog): void {
    if (tricks.length > 0) throw new DogAtWork('This dog is at work.');
  }
}
