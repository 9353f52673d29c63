import { Controller, Get, HttpCode } from '@nestjs/common';
import { Action, ActionService, Jsend } from 'nestjs-jsend';

export const boom = Object.assign(new Error('Boom'), { code: 'E' });

@Controller()
export class ChosenController {
  @Get('chosen') @HttpCode(200) chosen() {}
}

@ActionService('S')
export class Service {
  @Action() one() {
    return Jsend.success(1, { message: 'M', optional: { page: 1, id: 'forged' } });
  }
  @Action() boom() {
    throw boom;
  }
  @Action({ args: { a: { type: 'Number' } } }) typed() {}
}
