import { Body, Controller, Get, Header, Module, Post, Res, UseGuards } from '@nestjs/common';
import { Fail } from 'nestjs-jsend';

@Fail()
export class Refused extends Error {}
@Fail({ code: 'TAKEN', statusCode: 409 })
export class Taken extends Error {}

export const fail = (data, message, code) => ({ status: 'fail', data, message, code });
export const error = (message, code, rest) => ({ status: 'error', message, code, ...rest });

const denyWithHeader = {
  canActivate(context) {
    context.switchToHttp().getResponse().header('www-authenticate', 'Bearer');
    return false;
  },
};

@Controller()
export class FaultsController {
  @Post('echo') echo(@Body() body) {
    return body;
  }
  @Get('guarded') @UseGuards(denyWithHeader) guarded() {}
  @Get('xml')
  @Header('Content-Type', 'application/xml')
  @Header('Content-Length', '3')
  @Header('Content-Disposition', 'attachment')
  xml() {
    throw new Refused('No XML');
  }
  @Get('partial') async partial(@Res() response) {
    await new Promise((resolve) => (response.raw ?? response).write('chunk', resolve));
    throw new Refused('Too late');
  }
}

@Module({})
export class MiddlewareModule {
  configure(consumer) {
    consumer
      .apply(() => {
        throw new Taken('From middleware');
      })
      .forRoutes('middleware');
  }
}
