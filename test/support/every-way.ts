// Runs one handler in each way that an app can reach it: as a route, as a service action, as a
// route action, and as a service action under `middleware: 'call'`.
import { Controller, Get } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { call, useApp } from './app.js';

let script;

@Controller('way')
@ActionService('Route')
class WayController {
  @Get() @Action() run() {
    return script();
  }
}

@ActionService('Service')
class WayService {
  @Action() run() {
    return script();
  }
}

export const throwing = (exception) => () => {
  throw exception;
};

export const fourTimes = (value) => [value, value, value, value];

/** Two apps for the enclosing `describe`, since `middleware` is an option of the module. */
export function useEveryWay(adapter, jsend = {}) {
  const config = { controllers: [WayController], providers: [WayService] };
  const batch = { ...jsend.batch, middleware: 'call' };
  const perCall = useApp(adapter, { ...config, jsend: { ...jsend, batch } });
  // Nest has one logger for the process, so the app that starts last has the logs of both.
  const app = useApp(adapter, { ...config, jsend });

  /** The handler's four envelopes, each with its `statusCode`, in the order of this file's head. */
  async function ask(handler, headers = {}) {
    script = handler;
    const { status, body } = await app.http.get('/way').set(headers);
    const items = [
      ...(await app.batch([call('Service.run'), call('Route.run')], headers)),
      ...(await perCall.batch([call('Service.run')], headers)),
    ];
    // An item leaves out the status code of a success, and under `strict` of a failure too.
    const unsaid = jsend.strict ? status : 200;
    return [{ statusCode: status, ...body }, ...items.map((it) => ({ statusCode: unsaid, ...it }))];
  }

  return {
    ask,
    expect: async (handler, envelope) => expect(await ask(handler)).toEqual(fourTimes(envelope)),
    logs: () => app.logs.map(({ level, text }) => `${level} ${text}`),
  };
}
