import {
  ConflictException,
  Controller,
  Get,
  Param,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import {
  Fail,
  Jsend,
  JsendErrorException,
  JsendFailException,
  JsendFieldException,
  Respond,
} from 'nestjs-jsend';
import { adapters, useApp } from '../support/app.js';
import { passThrough } from '../support/batch.js';
import { legacy, NEW, refused, when, wrapped } from './legacy.fixtures.js';

@Fail({ statusCode: 423 })
class Locked extends Error {}

@Fail()
class Refused extends Error {}

@Fail({ statusCode: 400 })
class Taken extends ConflictException {}

const headers = { 'x-note': 'yes' };

// Each with the status code and the message that an old client gets.
const replies = {
  fail: [Jsend.fail({ id: 1 }, { message: 'Gone', statusCode: 410, headers }), 410, 'Gone'],
  'fail-with-text': [Jsend.fail('Too late'), 412, 'Too late'],
  'fail-with-data': [Jsend.fail({ id: 1 }, { statusCode: 404 }), 404, 'Not Found'],
  error: [Jsend.error('Down', { statusCode: 503 }), 503, 'Down'],
};
const failures = {
  ...replies,
  '@Fail': [new Locked('Locked'), 423, 'Locked'],
  '@Fail-without-status': [new Refused('No'), 412, 'No'],
  JsendFailException: [new JsendFailException({}, { message: 'No' }), 412, 'No'],
  JsendErrorException: [new JsendErrorException('Down'), 500, 'Down'],
  JsendFieldException: [new JsendFieldException({ name: 'is taken' }), 412, 'Validation failed'],
};

function refuse(context) {
  throw failures[context.getArgByIndex(0).params.name][0];
}

class Routes {
  @Get('throws/:name') throws(@Param('name') name) {
    throw failures[name][0];
  }
  @Get('guard/:name') @UseGuards({ canActivate: refuse }) guard() {}
  @Get('returns/:name') async returns(@Param('name') name) {
    return failures[name][0];
  }
  @Get('success') success() {
    return Jsend.success({ id: 1 }, { message: 'Queued', statusCode: 202, headers });
  }
  @Get('entry') @Respond({ status: 'success', message: 'Found' }) entry() {
    return { id: 1 };
  }
  @Get('entry/fail') @Respond(replies.fail[0]) failingEntry() {
    return { id: 1 };
  }
  @Get('entry/overruled') @Respond(replies.fail[0]) overruled() {
    return Jsend.success({ id: 1 });
  }
  @Get('taken') taken() {
    throw new Taken('Taken');
  }
}

@Controller('alone')
class AloneController extends Routes {}

@Controller('intercepted')
@UseInterceptors(passThrough)
class InterceptedController extends Routes {}

const controllers = [AloneController, InterceptedController];

describe.each(adapters)('on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { legacy }, controllers });
  const plain = useApp(adapter, { jsend: { legacy: { when }, failStatus: 400 }, controllers });

  describe.each(['alone', 'intercepted'])('an old client of a route that is %s', (prefix) => {
    const get = (path) => app.http.get(`/${prefix}/${path}`);

    it.each(Object.keys(failures))('gets a thrown %s as an HttpException', async (name) => {
      const [, statusCode, message] = failures[name];
      await get(`throws/${name}`).expect(statusCode, refused(message));
      await get(`guard/${name}`).expect(statusCode, refused(message));
    });

    it.each(Object.keys(replies))('gets a returned %s as an HttpException', async (name) => {
      const [, statusCode, message] = replies[name];
      await get(`returns/${name}`).expect(statusCode, refused(message));
    });

    it("gets a failure's headers", async () => {
      await get('returns/fail').expect('x-note', 'yes');
    });

    it("gets a success's data and headers, with the route's status code", async () => {
      await get('success')
        .expect(200, wrapped({ id: 1 }))
        .expect('x-note', 'yes');
    });

    it('gets the result under @Respond, unless the entry is a failure', async () => {
      await get('entry').expect(200, wrapped({ id: 1 }));
      await get('entry/fail').expect(410, refused('Gone'));
      await get('entry/overruled').expect(200, wrapped({ id: 1 }));
    });

    it('gets an HttpException as it is, even with @Fail()', async () => {
      expect((await get('taken').expect(409)).body.name).toBe('Taken');
      await get('taken').set(NEW).expect(400);
    });

    it("gets Nest's own body and the module's failStatus where there is no filter", async () => {
      await plain.http
        .get(`/${prefix}/throws/@Fail-without-status`)
        .expect(400, { statusCode: 400, message: 'No' });
    });
  });
});
