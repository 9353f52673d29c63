import 'reflect-metadata';
import * as nest from '@nestjs/common';
import { ModulesContainer, RouterModule } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import * as metadata from '../../lib/core/nest/metadata.js';

/** A one-method class with the given decorators on the method and on its first parameter. */
function decorated(onMethod = () => undefined, onParameter = () => undefined) {
  class Host {
    @onMethod method(@onParameter value: string): number {
      return value.length;
    }
  }
  return { Host, handler: Host.prototype.method };
}

describe("the keys under which Nest's decorators store their metadata", () => {
  it('hold routes', () => {
    const { handler } = decorated(
      nest.applyDecorators(
        nest.Put(['a', 'b']),
        nest.Version('2'),
        nest.HttpCode(202),
        nest.Header('Content-Type', 'text/csv'),
      ),
    );
    const readers = [
      metadata.pathsOf,
      metadata.requestMethodOf,
      metadata.versionOf,
      metadata.httpCodeOf,
      metadata.declaredContentTypeOf,
      metadata.hasOwnResponseKind,
    ];
    expect(readers.map((read) => read(handler))).toEqual([
      ['a', 'b'],
      nest.RequestMethod.PUT,
      '2',
      202,
      'text/csv',
      false,
    ]);
  });

  it('hold filters, and what each catches', () => {
    @nest.Catch(TypeError)
    class Filter {
      catch() {}
    }
    const { handler } = decorated(nest.UseFilters(Filter));
    expect(metadata.filtersOf(class {}, handler)).toEqual([Filter]);
    expect(metadata.caughtTypesOf(Filter)).toEqual([TypeError]);
  });

  it.each(['Sse', 'Render', 'Redirect'])('hold @%s', (name) =>
    expect(metadata.hasOwnResponseKind(decorated(nest[name]('x')).handler)).toBe(true),
  );

  it.each([
    'Req',
    'Res',
    'Next',
    'Body',
    'Query',
    'Param',
    'Headers',
    'Session',
    'UploadedFile',
    'UploadedFiles',
    'HostParam',
    'Ip',
    'RawBody',
  ])('name @%s', (name) => {
    const { Host } = decorated(undefined, nest[name]());
    expect(metadata.parametersOf(Host, 'method')).toMatchObject([{ index: 0, decorator: name }]);
    expect(metadata.writesOwnResponse(Host, 'method')).toBe(name === 'Res' || name === 'Next');
  });

  it('hold passthrough, custom parameters and types', () => {
    expect(
      metadata.writesOwnResponse(
        decorated(undefined, nest.Res({ passthrough: true })).Host,
        'method',
      ),
    ).toBe(false);
    const factory = () => 1;
    const { Host } = decorated(
      undefined,
      nest.createParamDecorator(factory)('data', nest.ParseIntPipe),
    );
    expect(metadata.parametersOf(Host, 'method')).toMatchObject([
      { decorator: 'custom', factory, data: 'data', pipes: [nest.ParseIntPipe] },
    ]);
    expect([
      metadata.parameterTypesOf(Host, 'method'),
      metadata.returnTypeOf(Host, 'method'),
    ]).toEqual([[String], Number]);
  });

  it.each([
    ['guards', nest.UseGuards],
    ['pipes', nest.UsePipes],
    ['interceptors', nest.UseInterceptors],
  ])('hold %s', (kind, use) => {
    class OnClass {}
    class OnMethod {}
    const { Host, handler } = decorated(use(OnMethod));
    use(OnClass)(Host);
    expect(metadata.enhancersOf(kind, Host, handler)).toEqual([OnClass, OnMethod]);
  });

  it("hold a class's scope and what it has injected", () => {
    class Dependency {}
    @nest.Injectable({ scope: nest.Scope.REQUEST })
    class Service {
      @nest.Inject('property') property: unknown;
      constructor(@nest.Inject('parameter') readonly dependency: Dependency) {}
    }
    expect(metadata.scopeOf(Service)).toBe(nest.Scope.REQUEST);
    expect(metadata.dependenciesOf(Service)).toEqual([Dependency, 'parameter', 'property']);
  });

  it("hold RouterModule's paths", async () => {
    @nest.Module({})
    class Feature {}
    const module = await Test.createTestingModule({
      imports: [Feature, RouterModule.register([{ path: 'admin', module: Feature }])],
    }).compile();
    expect(metadata.modulePathOf(Feature, module.get(ModulesContainer).applicationId)).toBe(
      '/admin',
    );
  });
});
