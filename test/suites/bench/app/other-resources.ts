import { Body, Controller, Module, Post } from '@nestjs/common';
import { IsBoolean, IsInt, IsOptional, IsString, MaxLength, Min } from 'class-validator';

function createResource(index, wrap) {
  class ResourceDto {}
  // Each class has field names of its own, so the engine sees as many shapes as in an app.
  const rules = {
    [`name${index}`]: [IsString(), MaxLength(50)],
    [`count${index}`]: [IsInt(), Min(0)],
    [`isActive${index}`]: [IsBoolean()],
    [`note${index}`]: [IsOptional(), IsString()],
  };
  for (const [field, decorators] of Object.entries(rules))
    Reflect.decorate(decorators, ResourceDto.prototype, field);

  @Controller(`resources/${index}`)
  class ResourceController {
    @Post() create(@Body() resource: ResourceDto) {
      return wrap(resource);
    }
  }
  return ResourceController;
}

/** The rest of an app: this many DTO classes, each with a route. */
export function createOtherResources(length, wrap) {
  @Module({ controllers: Array.from({ length }, (_value, index) => createResource(index, wrap)) })
  class OtherResourcesModule {}
  return OtherResourcesModule;
}
