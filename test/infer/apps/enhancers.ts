import {
  applyDecorators,
  BadRequestException,
  type CallHandler,
  type CanActivate,
  ConflictException,
  Controller,
  createParamDecorator,
  type ExecutionContext,
  Get,
  GoneException,
  HttpException,
  Injectable,
  mixin,
  type NestInterceptor,
  NotAcceptableException,
  ParseIntPipe,
  type PipeTransform,
  Query,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { FileInterceptor } from '@nestjs/platform-express';
import { Strategy } from 'passport-jwt';
import { map, type Observable } from 'rxjs';

const nOf = (context: ExecutionContext): string => context.switchToHttp().getRequest().query.n;

export class MaintenanceGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    if (nOf(context) === '5') throw new HttpException('Later', 423);
    return true;
  }
}

class OwnerGuard implements CanActivate {
  async canActivate(context: ExecutionContext) {
    return nOf(context) !== '1';
  }
}

function PlanGuard(plan: string) {
  class Guard implements CanActivate {
    canActivate(context: ExecutionContext) {
      if (nOf(context) === plan) throw new HttpException('Pay', 402);
      return true;
    }
  }
  return mixin(Guard);
}

const Paid = () => applyDecorators(UseGuards(PlanGuard('1')));

const TOKEN = new JwtService({ secret: 'secret' }).sign({ sub: 1 });

@Injectable()
export class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({
      secretOrKey: 'secret',
      jwtFromRequest: ({ query }) => (query.n === '1' ? null : TOKEN),
    });
  }

  validate(): never {
    throw new GoneException();
  }
}

@Injectable()
export class RefreshStrategy extends PassportStrategy(Strategy, 'refresh') {
  constructor() {
    super({ secretOrKey: 'secret', jwtFromRequest: () => TOKEN });
  }

  validate(): never {
    throw new ConflictException();
  }
}

class JwtGuard extends AuthGuard('jwt') {
  override canActivate(context: ExecutionContext) {
    return nOf(context) === '2' ? true : super.canActivate(context);
  }
}

class OptionalGuard extends AuthGuard('jwt') {
  override handleRequest<User>(_error: unknown, user: User) {
    return user;
  }
}

// This class has the name of Nest's pipe, and no route uses it.
export const unused = () =>
  class ParseIntPipe {
    transform() {
      throw new GoneException();
    }
  };

class EvenPipe implements PipeTransform {
  transform(value: string) {
    if (Number(value) % 2) throw new NotAcceptableException();
    return value;
  }
}

const Tenant = createParamDecorator((_data, context: ExecutionContext) => {
  if (nOf(context) === '1') throw new BadRequestException();
});

class OnceInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler) {
    if (nOf(context) === '1') throw new ConflictException();
    return next.handle();
  }
}

class WrappingInterceptor implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(map((result) => ({ result })));
  }
}

function copy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const copied: Record<string, unknown> = {};
  for (const [key, part] of Object.entries(value)) copied[key] = copy(part);
  return copied;
}

function shout(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const copied: Record<string, unknown> = {};
  for (const [key, part] of Object.entries(value)) copied[key.toUpperCase()] = shout(part);
  return copied;
}

class CopyingInterceptor implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(map(copy));
  }
}

class RenamingInterceptor implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(map(shout));
  }
}

class CloningInterceptor implements NestInterceptor {
  intercept<T>(_context: ExecutionContext, next: CallHandler<T>): Observable<T> {
    return next.handle().pipe(map((result) => structuredClone(result)));
  }
}

@Controller()
export class EnhancersController {
  @Get('open') open() {}
  @Get('owner') @UseGuards(OwnerGuard) owner() {}
  @Get('paid') @Paid() paid() {}
  @Get('bare-passport') @UseGuards(AuthGuard('jwt')) barePassport() {}
  @Get('own-passport') @UseGuards(JwtGuard) ownPassport() {}
  @Get('optional-passport') @UseGuards(OptionalGuard) optionalPassport() {}
  @Get('upload') @UseInterceptors(FileInterceptor('file', { limits: { fileSize: 2 } })) upload() {}
  @Get('once') @UseInterceptors(OnceInterceptor) once() {}

  @Get('pipes') pipes(@Query('n', EvenPipe) n: string) {
    return n;
  }

  @Get('parsed') parsed(@Query('page', ParseIntPipe) page: number) {
    return page;
  }

  @Get('tenant') tenant(@Tenant() tenant: undefined) {
    return tenant;
  }

  @Get('wrapped') @UseInterceptors(WrappingInterceptor) wrapped() {
    return { id: 1 };
  }

  @Get('copied') @UseInterceptors(CopyingInterceptor) copied() {
    return { id: 1 };
  }

  @Get('renamed') @UseInterceptors(RenamingInterceptor) renamed() {
    return { id: 1 };
  }

  @Get('cloned') @UseInterceptors(CloningInterceptor) cloned() {
    return { id: 1 };
  }
}
