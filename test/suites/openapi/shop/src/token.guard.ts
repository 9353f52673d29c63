import { type CanActivate, type ExecutionContext, UnauthorizedException } from '@nestjs/common';

export class TokenGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    if (context.switchToHttp().getRequest().headers.authorization === 'Bearer clerk') return true;
    throw new UnauthorizedException();
  }
}
