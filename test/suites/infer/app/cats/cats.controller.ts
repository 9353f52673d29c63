import { Body, Controller, Param, ParseIntPipe, Post } from '@nestjs/common';
import { Jsend, JsendFailException } from 'nestjs-jsend';
import { CrudController } from '../shared/index.js';
import { AdoptionDto } from './adoption.dto.js';
import { AdoptionsService } from './adoptions.service.js';
import { type Cat } from './cat.entity.js';
import { CatsService } from './cats.service.js';

@Controller('cats')
export class CatsController extends CrudController<Cat> {
  constructor(
    cats: CatsService,
    private readonly adoptions: AdoptionsService,
  ) {
    super(cats);
  }

  @Post(':id/adoptions')
  async adopt(@Param('id', ParseIntPipe) id: number, @Body() body: AdoptionDto) {
    const cat = await this.adoptions.adopt(id, body.catsAtHome);
    return Jsend.success(cat);
  }

  protected checkRemoval({ nickname }: Cat): void {
    if (nickname)
      throw new JsendFailException({ nickname }, { code: 'CAT_LOVED', statusCode: 409 });
  }
}
