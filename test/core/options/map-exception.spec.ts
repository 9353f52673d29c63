import { ConflictException, NotFoundException } from '@nestjs/common';
import { Jsend, JsendFieldException, JsendModule } from 'nestjs-jsend';
import { adapters } from '../../support/app.js';
import { fourTimes, throwing, useEveryWay } from '../../support/every-way.js';
import { fail, Taken } from '../exceptions/exceptions.fixtures.js';

const original = new Error('Row 7 is missing');
const notFound = { statusCode: 404, ...fail('No post', 'No post', 404) };
const toNotFound = () => new NotFoundException('No post');

describe.each(adapters)('a list of mapException functions on %s', (adapter) => {
  const [first, second, onError] = [jest.fn(), jest.fn(), jest.fn()];
  const ways = useEveryWay(adapter, {
    mapException: [first, second],
    onError,
    exposeErrors: false,
  });
  beforeEach(() => jest.resetAllMocks());

  it.each([
    ["Nest's exception", toNotFound(), notFound],
    ['a @Fail() class', new Taken('Mine'), { statusCode: 409, ...fail('Mine', 'Mine', 'TAKEN') }],
    [
      'a JsendFieldException',
      new JsendFieldException({ id: 'is unknown' }, { message: 'No' }),
      { statusCode: 412, ...fail({ id: ['is unknown'] }, 'No', 412), fieldMap: true },
    ],
    [
      'an unexpected error',
      Object.assign(new Error('Secret'), { code: 'E' }),
      { statusCode: 500, status: 'error', message: 'Internal server error', code: 'E' },
    ],
  ])('sends %s that one returns by the usual rules', (_name, mapped, envelope) => {
    first.mockReturnValue(mapped);
    return ways.expect(throwing(original), envelope);
  });

  it('takes the first answer, and does not map it again', async () => {
    first.mockImplementation(toNotFound);
    second.mockReturnValue(new ConflictException());
    await ways.expect(throwing(original), notFound);
    expect(first.mock.calls).toEqual(fourTimes([original]));
    expect(second).not.toHaveBeenCalled();
  });

  it('tells onError of the original exception', async () => {
    second.mockReturnValue(Jsend.fail('No post', { message: 'No post', statusCode: 404 }));
    await ways.expect(throwing(original), notFound);
    expect(onError.mock.calls.map(([exception]) => exception)).toEqual(fourTimes(original));
  });

  it('logs the original exception where the answer is an error', async () => {
    first.mockReturnValue(new Error('Another'));
    await ways.ask(throwing(original));
    expect(ways.logs()).toEqual(fourTimes(expect.stringContaining('Row 7 is missing')));
  });

  it('may return the exception that it was given', () => {
    first.mockImplementation((exception) => exception);
    second.mockReturnValue(new ConflictException());
    return ways.expect(throwing(toNotFound()), notFound);
  });

  it('leaves the exception to the usual rules if none answers', () =>
    ways.expect(throwing(toNotFound()), notFound));

  it.each([
    ['throws', throwing(new Error('Broken'))],
    ['returns a plain object', () => ({ status: 'fail', data: 1 })],
    ['returns a class', () => ConflictException],
    ['returns a promise', () => Promise.resolve(new ConflictException())],
  ])('logs a function that %s, and asks the next', async (_name, faulty) => {
    first.mockImplementation(faulty);
    second.mockImplementation(toNotFound);
    await ways.expect(throwing(original), notFound);
    expect(ways.logs()).toEqual(fourTimes(expect.stringMatching(/^error .*mapException/)));
  });
});

it.each([[[toNotFound, undefined]], [[[toNotFound]]], ['map']])(
  'refuses a mapException that is not a function or a list of them (%#)',
  (mapException) =>
    expect(() => JsendModule.forRoot({ mapException })).toThrow(
      '"mapException" must be a function or a list of functions',
    ),
);
