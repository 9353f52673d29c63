import { Controller, Get, GoneException, Query } from '@nestjs/common';
import { Summary } from './summary.dto.js';

// The dogs have a controller of this name, with a handler of this name.
@Controller('reports/cats')
export class ReportsController {
  @Get()
  summary(@Query('year') year?: string): Summary {
    if (year === '1999') throw new GoneException();
    return { lives: 18 };
  }

  /** Sends a key that its type lacks, to show that the contract is really watched. */
  @Get('leak')
  leak(): Summary {
    const row = { lives: 18, secret: true };
    return row;
  }
}
