// Each test loads Nest, the validators and this package afresh, since each keeps what it has loaded.
import 'reflect-metadata';

let nest, cv, ct, JsendValidationPipe, warn;
const body = (metatype) => ({ type: 'body', metatype });
const fields = (checked) =>
  checked.then(
    () => 'accepted',
    (thrown) => thrown.getResponse().data,
  );

function load() {
  nest = jest.requireActual('@nestjs/common');
  cv = jest.requireActual('class-validator');
  ct = jest.requireActual('class-transformer');
  ({ JsendValidationPipe } = jest.requireActual(
    '../../../lib/validation/jsend-validation.pipe.js',
  ));
  warn = jest.spyOn(nest.Logger.prototype, 'warn').mockImplementation(() => {});
}

function dto() {
  class Dto {}
  cv.IsInt()(Dto.prototype, 'n');
  return Dto;
}

beforeEach(() => {
  jest.resetModules();
  for (const name of ['validator', 'transformer']) jest.dontMock(`class-${name}/package.json`);
});

describe('plans', () => {
  /** Imitates a later release that refuses a value which the current release accepts. */
  function makeStricter() {
    const { ValidationExecutor } = jest.requireActual(
      'class-validator/cjs/validation/ValidationExecutor.js',
    );
    ValidationExecutor.prototype.execute = (_object, _schema, errors) =>
      errors.push({ property: 'n', constraints: { strict: 'is refused' }, children: [] });
  }
  const check = (options) =>
    fields(new JsendValidationPipe(options).transform({ n: 1 }, body(dto())));
  const unreadable = () => JSON.parse('');

  it.each([
    ['class-validator', () => ({ version: '0.15.2' }), /class-validator 0.14.0, .*this is 0.15.2/],
    ['class-transformer', () => ({ version: '0.6.0' }), /class-transformer 0.5.1, .*this is 0.6.0/],
    ['class-validator', unreadable, /version of class-validator cannot be read/],
    ['class-transformer', unreadable, /version of class-transformer cannot be read/],
  ])('are off on an unknown %s, with one log line', async (name, manifest, line) => {
    jest.doMock(`${name}/package.json`, manifest);
    load();
    makeStricter();
    expect(await check({ plans: false })).toEqual({ n: ['is refused'] });
    expect(warn).not.toHaveBeenCalled();
    expect([await check(), await check()]).toEqual(Array(2).fill({ n: ['is refused'] }));
    expect(warn.mock.calls).toEqual([[expect.stringMatching(line)]]);
  });

  it("are on for the installed versions, and `plans: false` goes to Nest's pipe", async () => {
    load();
    makeStricter();
    expect(await check()).toBe('accepted');
    const transform = jest.spyOn(nest.ValidationPipe.prototype, 'transform');
    expect(await check({ plans: false })).toEqual({ n: ['is refused'] });
    expect(transform).toHaveBeenCalledTimes(1);
    expect(warn).not.toHaveBeenCalled();
  });
});

describe("the packages that Nest's pipes share", () => {
  let fork;
  beforeEach(() => {
    // Like @nestjs/class-transformer, it has decorators of its own.
    jest.isolateModules(() => {
      fork = jest.requireActual('class-transformer');
    });
    load();
  });

  function hiding({ Exclude }) {
    const Dto = dto();
    Exclude()(Dto.prototype, 'isAdmin');
    return Dto;
  }
  const keysAfter = async (pipe, type, extra) =>
    Object.keys(await pipe.transform({ n: 1, isAdmin: true, ...extra }, body(type)));

  it.each([
    ['a key that Nest strips', {}, { prototype: 1 }],
    ['plans: false', { plans: false }, {}],
    ['a list with a gap', {}, { list: [undefined] }],
  ])('stay those of another pipe after %s', async (_name, options, extra) => {
    const other = new nest.ValidationPipe({ transform: true, transformerPackage: fork });
    const pipe = new JsendValidationPipe({ whitelist: false, ...options });
    expect(await keysAfter(pipe, hiding(ct), extra)).not.toContain('isAdmin');
    expect(await keysAfter(other, hiding(fork))).toEqual(['n']);
  });

  it('are not taken from a pipe that is built later', async () => {
    const pipe = new JsendValidationPipe({ whitelist: false, plans: false });
    expect(await keysAfter(pipe, hiding(ct))).toEqual(['n']);
    new nest.ValidationPipe({ transformerPackage: fork });
    expect(await keysAfter(pipe, hiding(ct))).toEqual(['n']);
  });

  it('are not replaced by the transformerPackage of ours', async () => {
    const other = new nest.ValidationPipe({ transform: true });
    const pipe = new JsendValidationPipe({ whitelist: false, transformerPackage: fork });
    expect(await keysAfter(pipe, hiding(fork))).toEqual(['n']);
    expect(await keysAfter(other, hiding(ct))).toEqual(['n']);
  });
});
