import { Controller, ForbiddenException, Get, Query } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import type { Summary } from './summary.js';

@Controller('reports/dogs')
export class ReportsController {
  // Swagger would give both handlers one id, and openapi-typescript's file would not compile.
  @ApiOperation({ operationId: 'dogSummary' })
  @Get()
  summary(@Query('year') year?: string): Summary {
    if (year === '1999') throw new ForbiddenException();
    return { walks: ['park'] };
  }
}
