import fc from 'fast-check';
import { Action, ActionService, Jsend, JsendFailException } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { raise, ScriptController } from '../../support/script.controller.js';

const READ_KEYS = (
  'message name stack cause errors code status statusCode expose data headers optional ' +
  'logMessage response request body metadata getStatus getResponse toJSON toString'
).split(' ');

// Each is made by a function, since fast-check and Jest cannot print these values.
const explode = () => {
  throw hostile.revoked();
};
const hostile = {
  revoked() {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return proxy;
  },
  trapped: () => new Proxy({}, new Proxy({}, { get: () => explode })),
  bare: () => Object.create(null),
  symbol: () => Symbol('s'),
  bigint: () => 1n,
  cycle() {
    const list = [];
    list.push(list);
    return list;
  },
  throwing: () => explode,
  informational: () => 100,
  status: () => 404,
  text: () => 'a\nb',
  badHeaders: () => ({ 'bad name': '\n' }),
  yes: () => true,
  nothing: () => null,
};
const bases = {
  ...hostile,
  error: () => new Error('x'),
  exception: () => new JsendFailException('x'),
  replyCopy: () => ({ ...Jsend.error('x') }),
};

function build({ base, members }) {
  const value = bases[base]();
  for (const [key, kind] of members) {
    const member = kind === 'getter' ? { get: explode } : { value: hostile[kind]() };
    try {
      Object.defineProperty(value, key, { ...member, enumerable: true, configurable: true });
    } catch {
      return value;
    }
  }
  return value;
}

const recipes = fc.record({
  base: fc.oneof(
    fc.constantFrom(...Object.keys(hostile)),
    fc.constantFrom('error', 'exception', 'replyCopy'),
  ),
  members: fc.array(
    fc.tuple(fc.constantFrom(...READ_KEYS), fc.constantFrom('getter', ...Object.keys(hostile))),
    { maxLength: 3 },
  ),
});

let thrown;

@ActionService('S')
class Thrower {
  @Action() now() {
    throw thrown;
  }
  @Action() async later() {
    throw thrown;
  }
}

describe.each(adapters)('any thrown value on %s', (adapter) => {
  const app = useApp(adapter, {
    controllers: [ScriptController],
    providers: [Thrower],
    jsend: { onError: (exception) => exception.message },
  });

  it('gets an envelope, from a route and from a call', () =>
    fc.assert(
      fc.asyncProperty(recipes, async (recipe) => {
        thrown = build(recipe);
        const { status, body } = await raise(app, thrown);
        expect(status).toBeGreaterThanOrEqual(400);
        const items = await app.batch([call('S.now'), call('S.later')]);
        for (const envelope of [body, ...items]) expect(envelope.status).toMatch(/^(fail|error)$/);
      }),
      { seed: 9, numRuns: Number(process.env.RUNS ?? 120) },
    ));
});
