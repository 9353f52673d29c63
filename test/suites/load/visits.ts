// Routes that name their user, whom middleware finds through a callback-style pool.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Body, ConflictException, Controller, Get, Post } from '@nestjs/common';
import { Action, ActionService, SkipJsend } from 'nestjs-jsend';
import { CallbackPool } from './callback-pool.js';
import { ledger } from './ledger.js';

const ANONYMOUS = 'anonymous';
// Long enough for other visitors to write while the transaction is open.
const BEFORE_FAILURE_MS = 10;

const storage = new AsyncLocalStorage();
const currentUser = () => storage.getStore() ?? ANONYMOUS;
let pool;

export async function findUsersThroughPool(app) {
  pool = await CallbackPool.start();
  app.use((request, _response, next) =>
    pool.query(request.headers.authorization ?? ANONYMOUS, (name) => {
      const user = name === ANONYMOUS ? undefined : name;
      return user ? storage.run(user, next) : next();
    }),
  );
}

@ActionService('Visits')
@Controller('visits')
export class VisitsController {
  @Action() @Get('me') me() {
    return currentUser();
  }
  @Action() @Post('notes') addNote(@Body() { tag }) {
    ledger.addNote(tag);
    return currentUser();
  }
  @Action() @Post('failure') async fail() {
    await sleep(BEFORE_FAILURE_MS);
    throw new ConflictException();
  }
  @Get('stored') @SkipJsend() stored() {
    return { notes: [...ledger.notes], connections: pool.opened };
  }
}
