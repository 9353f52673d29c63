import { PGlite } from '@electric-sql/pglite';
import {
  applyDecorators,
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Get,
  GoneException,
  Inject,
  NotFoundException,
  Query,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { Exclude, Expose, Transform } from 'class-transformer';

class Row {
  id = 1;
  @Exclude() version = 1;
}

class User extends Row {
  @Exclude({ toPlainOnly: true }) hash = 'a';
  @Expose({ groups: ['admin'] }) email = 'b';
  @Expose({ name: 'nick' }) name = 'c';
  @Transform(({ value }) => value.length) roles = ['d'];

  @Expose() get initial() {
    return this.name.slice(0, 1);
  }
}

@Controller('users')
@UseInterceptors(ClassSerializerInterceptor)
export class UsersController {
  @Get('list') list() {
    return { users: [new User()] };
  }

  @Get('admin') @SerializeOptions({ groups: ['admin'] }) admin() {
    return new User();
  }

  @Get('omitted') omitted(): Pick<User, 'id' | 'hash'> {
    return { id: 1, hash: 'a' };
  }
}

const Read = (path: string) => applyDecorators(Get(path));

abstract class Service<Item> {
  abstract load(n: string): Item;

  find(n: string) {
    return this.load(n);
  }
}

export class CatsService extends Service<{ purrs: boolean }> {
  load(n: string) {
    if (n === '1') throw new NotFoundException();
    return { purrs: true };
  }
}

export class DogsService extends Service<{ barks: boolean }> {
  load(n: string) {
    if (n === '1') throw new GoneException();
    return { barks: true };
  }
}

abstract class CrudController<Item> {
  constructor(private readonly service: Service<Item>) {}

  @Read('one') one(@Query('n') n: string) {
    return this.service.find(n);
  }
}

@Controller('cats')
export class CatsController extends CrudController<{ purrs: boolean }> {
  constructor(service: CatsService) {
    super(service);
  }
}

@Controller('dogs')
export class DogsController extends CrudController<{ barks: boolean }> {
  constructor(service: DogsService) {
    super(service);
  }
}

export function firstVersion() {
  @Controller('v1/status')
  class StatusController {
    @Get() read(@Query('n') n: string) {
      if (n === '1') throw new NotFoundException();
      return 1;
    }
  }
  return StatusController;
}

export function secondVersion() {
  @Controller('v2/status')
  class StatusController {
    @Get() read(@Query('n') n: string) {
      if (n === '1') throw new ConflictException();
      return 'up';
    }
  }
  return StatusController;
}

@Controller('tags')
export class TagsController {
  constructor(@Inject(PGlite) private readonly database: PGlite) {}

  @Get('add') async add(@Query('n') n: string) {
    const values = [n === '1' ? 1 : 10 + Number(n), n === '2' ? 9 : n === '3' ? 'x' : 1];
    await this.run('INSERT INTO tags VALUES ($1, $2)', values);
  }

  @Get('remove') async remove(@Query('n') n: string) {
    await this.run('DELETE FROM tags WHERE id = $1', [n === '1' ? 2 : n === '2' ? 'x' : 99]);
  }

  @Get('count') async count() {
    await this.database.query('SELECT count(*) FROM tags');
  }

  private run(sql: string, values: unknown[]) {
    return this.database.query(sql, values);
  }
}
