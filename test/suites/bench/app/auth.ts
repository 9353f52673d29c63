import { createParamDecorator, Inject, Injectable, UnauthorizedException } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';

/** The token of `oncePerBatch`. An app without the module just does the work. */
export const ONCE = Symbol('once');

export const CurrentUser = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest().user,
);

@Injectable()
export class Users {
  private readonly byId = new Map([[7, { id: 7, name: 'Ada' }]]);

  async find(id) {
    return this.byId.get(id);
  }
}

@Injectable()
export class JwtGuard {
  constructor(
    private readonly jwt: JwtService,
    private readonly users: Users,
    @Inject(ONCE) private readonly once,
  ) {}

  async canActivate(context) {
    const request = context.switchToHttp().getRequest();
    request.user = await this.once(context, 'user', () => this.authenticate(request));
    return request.user !== undefined;
  }

  private async authenticate({ headers }) {
    const [, token] = headers.authorization?.split(' ') ?? [];
    const { sub } = await this.jwt.verifyAsync(token).catch(() => {
      throw new UnauthorizedException();
    });
    return this.users.find(sub);
  }
}

export const plainGuard = {
  canActivate: (context) => context.switchToHttp().getRequest().headers['x-token'] === 'yes',
};
