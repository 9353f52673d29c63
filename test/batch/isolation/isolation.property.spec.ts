import { Inject, Injectable, Req, Scope, UseGuards, UseInterceptors } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import fc from 'fast-check';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { guard, requestOf } from '../../support/batch.js';

// Each call says what its guard is to write and where, and how long each step is to take. A second
// guard then admits it only if "admin" is there, and the method reports all that it can see.
const places = {
  user: [
    (request, role) => {
      request.user = role;
    },
    (request) => request.user,
  ],
  header: [
    (request, role) => {
      request.headers['x-role'] = role;
    },
    (request) => request.headers['x-role'],
  ],
  raw: [
    (request, role) => {
      (request.raw ?? request).role = role;
    },
    (request) => (request.raw ?? request).role,
  ],
  params: [
    (request, role) => {
      request.params.role = role;
    },
    (request) => request.params.role,
  ],
};
const argsOf = (context) => getActionCall(context).args;
const waits = [
  () => undefined,
  () => Promise.resolve(),
  () => new Promise(setImmediate),
  () => new Promise((resolve) => setTimeout(resolve, 1)),
];
const seenOn = (request) => Object.values(places).map(([, read]) => read(request));

async function write(request, { role, place, delays }) {
  await waits[delays[0]]();
  if (role) places[place][0](request, role);
}
async function judge(request, { delays }) {
  await waits[delays[1]]();
  return seenOn(request).includes('admin');
}
const writer = guard((context) => write(requestOf(context), argsOf(context)));
const judger = guard((context) => judge(requestOf(context), argsOf(context)));
const scribbler = {
  intercept: async (context, next) => {
    await write(requestOf(context), argsOf(context));
    return next.handle();
  },
};

@Injectable({ scope: Scope.REQUEST })
class Visit {
  role;
  constructor(@Inject(REQUEST) readonly request) {}
}

let inScopedCalls = 0;
let mostInScopedCalls = 0;

/** Works through `REQUEST`, and also keeps the role in a request-scoped provider. */
@Injectable()
class ScopedGuard {
  constructor(private readonly visit: Visit) {}
  async canActivate(context) {
    const args = argsOf(context);
    mostInScopedCalls = Math.max(mostInScopedCalls, ++inScopedCalls);
    if (args.role) this.visit.role = args.role;
    await write(this.visit.request, args);
    const isAdmitted = await judge(this.visit.request, args);
    if (!isAdmitted) inScopedCalls--;
    return isAdmitted;
  }
}

async function report(request, { delays }) {
  await waits[delays[2]]();
  return seenOn(request);
}

@ActionService('Plain')
class PlainService {
  @Action({ unchecked: true }) @UseGuards(writer, judger) guarded(args, @Req() request) {
    return report(request, args);
  }
  @Action({ unchecked: true }) @UseInterceptors(scribbler) intercepted(args, @Req() request) {
    return report(request, args);
  }
}

@ActionService('Scoped')
class ScopedService {
  constructor(private readonly visit: Visit) {}
  @Action({ unchecked: true }) @UseGuards(writer, judger) guarded(args) {
    return report(this.visit.request, args);
  }
  @Action({ unchecked: true }) @UseGuards(ScopedGuard) async own(args) {
    const seen = await report(this.visit.request, args);
    inScopedCalls--;
    return args.reportsProvider ? [...seen, this.visit.role] : seen;
  }
}

const anyCall = fc.record({
  name: fc.constantFrom('Plain.guarded', 'Plain.intercepted', 'Scoped.guarded', 'Scoped.own'),
  role: fc.constantFrom('admin', 'intern', null),
  place: fc.constantFrom(...Object.keys(places)),
  delays: fc.array(fc.nat(waits.length - 1), { minLength: 3, maxLength: 3 }),
});
const anyMode = fc.constantFrom({}, { parallel: true }, { parallel: true });

describe.each(adapters)('on %s', (adapter) => {
  describe.each(['request', 'call'])('with scope %s', (scope) => {
    const app = useApp(adapter, {
      jsend: { batch: { scope, maxConcurrency: 4 } },
      providers: [Visit, PlainService, ScopedService],
    });

    it('every call gets the verdict and the result that it gets alone', async () => {
      const alone = new Map();
      const verdicts = new Set();
      mostInScopedCalls = 0;
      await fc.assert(
        fc.asyncProperty(
          fc.array(anyCall, { minLength: 2, maxLength: 8 }),
          anyMode,
          async (calls, mode) => {
            const requests = calls.map(({ name, ...args }) =>
              call(name, { ...args, reportsProvider: scope === 'call' }),
            );
            const items = await app.batch({ ...mode, requests });
            for (const [index, { name, role, place }] of calls.entries()) {
              const key = [name, role, place].join();
              if (!alone.has(key)) alone.set(key, (await app.batch([requests[index]]))[0]);
              expect(items[index]).toEqual(alone.get(key));
              verdicts.add(items[index].statusCode ?? 200);
            }
          },
        ),
        { seed: 8, numRuns: 60 },
      );
      expect([...verdicts].sort()).toEqual([200, 403]);
      // Calls with request-scoped guards overlap only where each has its own providers.
      expect(mostInScopedCalls > 1).toBe(scope === 'call');
    });
  });
});
