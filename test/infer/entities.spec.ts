// test/suites/infer has real entities. Here the metadata is what the command writes for one.
import { Body, Controller, Get, Post } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import {
  either,
  metadataOf,
  NULL,
  NUMBER,
  object,
  returns,
  TEXT,
} from '../swagger/inferred/metadata.fixtures.js';
import { ref } from '../support/openapi.js';
import { useInferredApp } from './inferred-app.js';

class Vet {
  @ApiProperty({ description: 'Such as Dr' }) title: string;
  @ApiProperty() licence: number;
  @ApiProperty() hash: string;
}

@Controller()
class Vets {
  @Get() @ApiOkResponse({ type: Vet }) find() {
    return { title: null, licence: '7' };
  }

  @Post() add(@Body() vet: Vet) {
    return vet;
  }
}

const schema = object({ title: either(TEXT, NULL), licence: either(NUMBER, TEXT) }, { hash: TEXT });
const metadata = metadataOf(
  { Vets: { find: returns(ref('Vet')), add: returns(ref('Vet')) } },
  { Vet: { name: 'Vet', schema, isEntity: true } },
);

describe.each(['3.0.0', '3.1.0'])('in OpenAPI %s', (openapi) => {
  const running = useInferredApp('express', metadata, { openapi, controllers: [Vets] });

  it("widens an entity's declared model, also if a request names it", async () => {
    await running.http.get('/').expect(200);
    const { required, properties } = running.document.components.schemas.Vet;
    expect(running.contract.problems()).toEqual([]);
    expect([required, properties.title.description]).toEqual([['title', 'licence'], 'Such as Dr']);
  });
});
