import {
  ConflictException,
  Controller,
  ForbiddenException,
  Get,
  GoneException,
  HttpException,
  Inject,
  NotFoundException,
  Query,
} from '@nestjs/common';
import { catchError, EMPTY, lastValueFrom, map, of, throwError, throwIfEmpty } from 'rxjs';

async function find(n: string) {
  if (n === '1') throw new NotFoundException();
  if (n === '2') throw new ConflictException();
  if (n === '3') throw new Error('Down');
  return n;
}

const refuse = () => {
  throw new ForbiddenException();
};

function check(n: string) {
  if (n === '1') throw new GoneException();
}

function ensure(isTrue: boolean, exception: Error) {
  if (!isTrue) throw exception;
}

function load(n: string, { orFail = false } = {}) {
  if (orFail && n === '1') throw new NotFoundException();
}

const gone = () => new GoneException();
const retry = async <T>(work: () => Promise<T>) => work().catch(() => work());
const quietly = (work: () => void) => {
  try {
    work();
  } catch {
    return null;
  }
};

const inTransaction = <T>(work: () => Promise<T>) => Promise.resolve().then(() => work());

function walk(depth: number, visit: (n: string) => void) {
  const down = (left: number): void => (left > 0 ? down(left - 1) : visit(String(depth)));
  down(2);
  if (depth > 2) walk(depth - 1, visit);
}

function even(count: number): void {
  if (count === 4) throw new GoneException();
  if (count > 0) odd(count - 1);
}

function odd(count: number): void {
  if (count === 2) throw new ConflictException();
  if (count > 0) even(count - 1);
}

class Email {
  constructor(private readonly text: string) {
    if (text === '1') throw new ConflictException();
  }

  get domain() {
    return this.#split();
  }

  #split() {
    if (this.text === '2') throw new GoneException();
    return this.text;
  }
}

export abstract class Store<Row> {
  abstract read(n: string): Row;
}

export class CatStore extends Store<{ purrs: boolean }> {
  read(n: string) {
    if (n === '1') throw new NotFoundException();
    return { purrs: true };
  }
}

export class DogStore extends Store<{ barks: boolean }> {
  read(): { barks: boolean } {
    throw new ForbiddenException();
  }
}

interface Mailer {
  post(n: string): void;
}

export class SmtpMailer {
  post(n: string) {
    check(n);
  }
}

const rules = { first: check, second: (n: string) => ensure(n !== '2', new ConflictException()) };

class Policy {
  protected readonly isStrict: boolean = false;
  protected readonly status: number = 403;
  private readonly seen: Record<string, boolean> = {};

  apply(n: string) {
    if (this.isStrict && n === '1') throw new HttpException('No', this.status);
    if (n !== '2') this.seen[n] = true;
    if (!this.seen[n]) throw new NotFoundException();
    const state = { isTaken: false };
    mark(state, n);
    if (state.isTaken) throw new ConflictException();
  }
}

class StrictPolicy extends Policy {
  protected override readonly isStrict = true;
  protected override readonly status = 410;
}

function mark(state: { isTaken: boolean }, n: string) {
  state.isTaken = n === '3';
}

@Controller()
export class ControlFlowController {
  constructor(
    @Inject(Store) private readonly cats: Store<{ purrs: boolean }>,
    @Inject('mailer') private readonly mailer: Mailer,
  ) {}

  @Get('awaited') async awaited(@Query('n') n: string) {
    await find(n);
  }

  @Get('caught') async caught(@Query('n') n: string) {
    try {
      return await find(n);
    } catch {
      return 'none';
    }
  }

  @Get('not-awaited') async notAwaited(@Query('n') n: string) {
    try {
      check(n);
      return find(n === '4' ? '1' : n);
    } catch {
      return 'none';
    }
  }

  @Get('rethrown') async rethrown(@Query('n') n: string) {
    try {
      await find(n);
    } catch (error) {
      if (error instanceof NotFoundException) return;
      throw error;
    }
  }

  @Get('replaced') async replaced(@Query('n') n: string) {
    try {
      await find(n);
    } catch (error) {
      throw error instanceof HttpException && error.getStatus() === 404 ? error : gone();
    }
  }

  @Get('finally') async inFinally(@Query('n') n: string) {
    try {
      if (n === '2') refuse();
    } finally {
      check(n);
    }
  }

  @Get('kept') async kept(@Query('n') n: string) {
    let last: unknown;
    try {
      check(n);
    } catch (error) {
      last = error;
    }
    const pending = find(n === '1' ? '0' : n === '4' ? '1' : n);
    await pending;
    return last === undefined;
  }

  @Get('forgotten') forgotten(@Query('n') n: string) {
    find(n).catch(() => undefined);
    setTimeout(() => quietly(refuse));
  }

  @Get('all') async all(@Query('n') n: string) {
    await Promise.all([n].map(async (it) => find(it)));
  }

  @Get('settled') async settled(@Query('n') n: string) {
    await Promise.allSettled([find(n)]);
  }

  @Get('catch-method') catchMethod(@Query('n') n: string) {
    return find(n)
      .then((it) => it.length)
      .catch((error) => (error instanceof ConflictException ? Promise.reject(error) : refuse()));
  }

  @Get('executor') executor(@Query('n') n: string) {
    return new Promise<void>((resolve, reject) => {
      setTimeout(() => (n === '1' ? reject(gone()) : resolve()));
    });
  }

  @Get('callbacks') async callbacks(@Query('n') n: string) {
    [n === '4' ? '1' : '0'].forEach(check);
    quietly(refuse);
    await retry(() => find(n));
  }

  @Get('nested-helper') nestedHelper(@Query('n') n: string) {
    return inTransaction(() => inTransaction(() => find(n)));
  }

  @Get('recursive-helper') recursiveHelper(@Query('n') n: string) {
    walk(Number(n), check);
  }

  @Get('argument') argument(@Query('n') n: string) {
    ensure(n !== '1', new NotFoundException());
  }

  @Get('other-argument') otherArgument(@Query('n') n: string) {
    ensure(n !== '1', gone());
  }

  @Get('option-off') optionOff(@Query('n') n: string) {
    load(n);
  }

  @Get('option-on') optionOn(@Query('n') n: string) {
    load(n, { orFail: true });
  }

  @Get('even') even(@Query('n') n: string) {
    even(Number(n));
  }

  @Get('odd') odd(@Query('n') n: string) {
    odd(Number(n));
  }

  @Get('members') members(@Query('n') n: string) {
    return new Email(n).domain;
  }

  @Get('abstract') abstract(@Query('n') n: string) {
    return this.cats.read(n);
  }

  @Get('interface') interface(@Query('n') n: string) {
    this.mailer.post(n);
  }

  @Get('state') state(@Query('n') n: string) {
    new StrictPolicy().apply(n);
  }

  @Get('table') table(@Query('n') n: string) {
    rules[n === '1' ? 'first' : 'second'](n);
  }

  @Get('observable') observable(@Query('n') n: string) {
    return (n === '2' ? EMPTY : of(n)).pipe(
      map(check),
      catchError((error) =>
        error instanceof GoneException ? throwError(() => new ConflictException()) : of(0),
      ),
      throwIfEmpty(() => new NotFoundException()),
    );
  }

  @Get('last-value') async lastValue(@Query('n') n: string) {
    await lastValueFrom(of(n).pipe(map(check)));
  }

  @Get('unknown') unknown(@Query() hooks: { done?: () => void }) {
    check('0');
    hooks.done?.();
  }
}
