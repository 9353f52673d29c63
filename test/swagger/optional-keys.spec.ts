import { Controller, Get, NotFoundException } from '@nestjs/common';
import { ApiOkResponse, ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { ApiFail, ApiOptional } from 'nestjs-jsend/swagger';
import { adapters, call, useApp, withApp } from '../support/app.js';
import { jsonSchemaOf, ref, responseErrors, validateDocument } from '../support/openapi.js';
import { describeApp, envelopesOf, expectListed } from './inferred/metadata.fixtures.js';

class Trace {
  @ApiProperty() requestId: string;
  @ApiPropertyOptional() region?: string;
  @ApiProperty() code: boolean;
}
class Meta {
  @ApiProperty() total: number;
}
class Paging {
  @ApiProperty() meta: Meta;
}

@Controller()
@ActionService('Tags')
class Tags {
  @Get('list')
  @Action()
  @ApiOptional(Paging)
  @ApiOkResponse({ type: [String] })
  @ApiFail(NotFoundException)
  list() {
    return Jsend.success(['a'], { optional: { meta: { total: 1 } } });
  }
  @Get('missing') @ApiFail(NotFoundException) missing() {
    throw new NotFoundException();
  }
}
@ActionService('Service')
class Service {
  @Action() run() {}
}
const config = (jsend = {}) => ({
  jsend: { optional: () => ({ requestId: 'r' }), ...jsend },
  controllers: [Tags],
  providers: [Service],
});

describe.each(adapters)('optional keys on %s', (adapter) => {
  const app = useApp(adapter, config());
  let document;
  beforeAll(() => {
    document = describeApp(app, { optional: Trace });
  });

  it('fit each response and item', async () => {
    await validateDocument(document);
    for (const path of ['/list', '/missing'])
      expectListed(document, document.paths[path].get, await app.http.get(path));
    const batch = await app.http.post('/batch').send([call('Tags.list'), call('Service.run')]);
    expect(batch.body.data.map(({ requestId }) => requestId)).toEqual(['r', undefined]);
    expectListed(document, document.paths['/batch'].post, batch);
    expect(document.components.schemas.BatchSuccessItem.properties).toHaveProperty('requestId');
  });

  it("are on every envelope, and a route's own only on its success", () => {
    const operation = document.paths['/list'].get;
    expect(jsonSchemaOf(operation.responses[200])).toEqual(ref('StringListWithPagingSuccess'));
    for (const status of Object.keys(operation.responses)) {
      for (const { properties, required } of envelopesOf(document, operation, status)) {
        const added = required.filter((key) => !/status|data|message|code/.test(key));
        expect(added).toEqual(status === '200' ? ['meta', 'requestId'] : ['requestId']);
        expect(properties.region).toEqual({ type: 'string' });
        expect(properties.code).not.toEqual({ type: 'boolean' });
      }
    }
  });

  it('are in the examples', () => {
    const operation = document.paths['/missing'].get;
    const { examples } = operation.responses[404].content['application/json'];
    const response = { status: 404, body: examples.NotFoundException.value };
    expect(responseErrors(document, operation, response)).toEqual([]);
  });
});

it('lists none under strict', () =>
  withApp('express', config({ strict: true, optional: undefined }), (app) =>
    expect(JSON.stringify(describeApp(app, { optional: Trace }))).not.toMatch(
      /requestId|Meta|Paging/,
    ),
  ));

it('refuses what is no class, and warns of a class with no known property', () =>
  withApp('express', config(), (app) => {
    expect(() => ApiOptional(undefined)).toThrow('@ApiOptional: "keys" must be a class');
    expect(() => describeApp(app, { optional: () => Trace })).toThrow('"optional" must be a class');
    describeApp(app, { optional: class Bare {} });
    expect(app.logs.at(-1).text).toMatch(/no property of Bare.*@ApiProperty/);
  }));
