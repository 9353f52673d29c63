import {
  Body,
  Controller,
  Injectable,
  ParseArrayPipe,
  Post,
  Query,
  Scope,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { IsString } from 'class-validator';
import { JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';
import { adapters, onNest12 } from '../support/app.js';
import { logsOf, saying } from '../support/start-up.js';

class Item {
  @IsString() name: string;
}
class OwnPipe extends ValidationPipe {
  async transform(value) {
    return value;
  }
}
@Injectable({ scope: Scope.REQUEST })
class ScopedPipe {
  transform(value) {
    return value;
  }
}

@Controller('unchecked')
class Unchecked {
  @Post('bare') bare(@Body() items: Item[]) {
    return items;
  }
  @Post('field') field(@Body('items') items: Item[]) {
    return items;
  }
  @Post('ours') ours(@Body(new JsendValidationPipe()) items: Item[]) {
    return items;
  }
  @Post('nest') @UsePipes(ValidationPipe) nest(@Body() items: Item[]) {
    return items;
  }
}

@Controller('checked')
class Checked {
  @Post('items') items(@Body(new JsendValidationPipe({ items: Item })) items: Item[]) {
    return items;
  }
  @Post('parsed') parsed(@Body(new ParseArrayPipe({ items: Item })) items: Item[]) {
    return items;
  }
  @Post('own') @UsePipes(OwnPipe) own(@Body() items: Item[]) {
    return items;
  }
  @Post('literal') literal(@Body({ transform: (value) => value }) items: Item[]) {
    return items;
  }
  @Post('scoped') scoped(@Body(ScopedPipe) items: Item[]) {
    return items;
  }
  @Post('query') query(@Query('ids') ids: string[], @Body() item: Item) {
    return [ids, item];
  }
}

describe.each(adapters)('the warning `unchecked-list` on %s', (adapter) => {
  const logs = (controller, jsend = { validation: true }) =>
    logsOf({ jsend, controllers: [controller] }, adapter);

  it('names each route whose list nothing checks, and `items`', async () =>
    expect(await logs(Unchecked)).toEqual(
      ['bare', 'field', 'ours', 'nest'].map((name) =>
        saying(`Unchecked.${name}`, '{ items: TheDto }', "['unchecked-list']"),
      ),
    ));

  it('is not given where a pipe may check the list', async () =>
    expect(await logs(Checked)).toEqual([]));

  onNest12('is not given for a list with a schema', async () => {
    @Controller()
    class WithSchema {
      @Post() add(@Body({ schema: z.array(z.string()) }) names: string[]) {
        return names;
      }
    }
    expect(await logs(WithSchema)).toEqual([]);
  });

  it.each([{}, { validation: true, ignoreWarnings: ['unchecked-list'] }])(
    'is not given under %j',
    async (jsend) => expect(await logs(Unchecked, jsend)).toEqual([]),
  );
});
