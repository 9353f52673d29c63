import { Catch, Controller, Get, HttpException, Scope, UseFilters } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Action, ActionService, JsendExceptionFilter } from 'nestjs-jsend';
import { adapters, boot } from '../../support/app.js';
import { logsOf, saying } from '../../support/start-up.js';

function filterOf(...types) {
  @Catch(...types)
  class KeptFilter {
    catch() {}
  }
  return KeptFilter;
}
const globally = (useClass, rest = {}) => ({ provide: APP_FILTER, useClass, ...rest });
const ours = (logs) => logs.filter((message) => message.includes('ignoreWarnings'));

@ActionService('Sum')
class SumService {
  @Action() one() {}
}

@ActionService('Route')
@Controller()
class RouteController {
  @Action() @Get() one() {}
}

const catchAll = saying('KeptFilter', '@Fail()', 'mapException', "['catch-all-filter']");
const skipped = saying('KeptFilter', 'SumService.one', 'mapException', "['skipped-filter']");

describe.each(adapters)('a kept filter on %s', (adapter) => {
  it.each([
    ['APP_FILTER', { providers: [globally(filterOf())] }],
    [
      'a request-scoped APP_FILTER',
      { providers: [globally(filterOf(), { scope: Scope.REQUEST })] },
    ],
    ['useGlobalFilters', { setup: (app) => app.useGlobalFilters(new (filterOf())()) }],
    ['@Catch(Error)', { providers: [globally(filterOf(Error))] }],
    ['an app with service actions', { providers: [globally(filterOf()), SumService] }],
  ])('gets one warning if it catches all, with %s', async (_name, config) =>
    expect(ours(await logsOf(config, adapter))).toEqual([catchAll]),
  );

  it.each([
    ['catches one class', {}, filterOf(HttpException)],
    ['catches all under global: false', { global: false }, filterOf()],
  ])('gets one warning if it %s, and service actions skip it', async (_name, jsend, filter) =>
    expect(await logsOf({ jsend, providers: [globally(filter), SumService] }, adapter)).toEqual([
      skipped,
    ]),
  );
});

it("warns of a service action's own filter", async () => {
  @ActionService('Sum')
  class SumService {
    @Action() @UseFilters(filterOf(HttpException)) one() {}
  }
  expect(await logsOf({ providers: [SumService] })).toEqual([skipped]);
});

class ExtendedFilter extends JsendExceptionFilter {}

it.each([
  ['catches one class, and there are no actions', { providers: [globally(filterOf(TypeError))] }],
  [
    'catches one class, and each action is a route',
    { providers: [globally(filterOf(TypeError))], controllers: [RouteController] },
  ],
  [
    'has its mapping in mapException',
    { jsend: { mapException() {} }, providers: [globally(filterOf(TypeError)), SumService] },
  ],
  ['is outranked by ours', { jsend: { global: false }, providers: [globally(filterOf())] }],
  ['extends ours', { providers: [globally(ExtendedFilter), SumService] }],
  [
    'is meant',
    { jsend: { ignoreWarnings: ['catch-all-filter'] }, providers: [globally(filterOf())] },
  ],
])('says nothing of a filter that %s', async (_name, config) =>
  expect(await logsOf(config)).toEqual([]),
);

it('ignores only the warnings that are named', async () => {
  const jsend = { ignoreWarnings: ['skipped-filter'] };
  expect(await logsOf({ jsend, providers: [globally(filterOf())] })).toEqual([catchAll]);
  await expect(async () => boot({ jsend: { ignoreWarnings: ['catch-all'] } })).rejects.toThrow(
    `"ignoreWarnings" must be a list, each item one of 'catch-all-filter'`,
  );
});
