import { Body, Controller, Post, UnprocessableEntityException } from '@nestjs/common';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, boot, call, success, useApp, withApp } from '../support/app.js';

class IdsDto {
  @validator.IsString({ each: true }) ids: string[];
}

@Controller()
class IdsController {
  @Post() create(@Body() dto: IdsDto) {
    return dto;
  }
}

@ActionService('Ids')
class IdsService {
  @Action() create(dto: IdsDto) {
    return dto;
  }
}

const parts = { controllers: [IdsController], providers: [IdsService] };

describe.each(adapters)('on %s', (adapter) => {
  describe.each([true, false])('with plans: %s', (plans) => {
    const validation = {
      plans,
      transformOptions: { enableImplicitConversion: true },
      exceptionFactory: (errors) =>
        new UnprocessableEntityException({ wrong: errors.map(({ property }) => property) }),
    };
    const app = useApp(adapter, { jsend: { validation }, ...parts });
    const answers = async (args) => [
      (await app.http.post('/').send(args)).body,
      ...(await app.batch([call('Ids.create', args)])),
    ];

    it('a route and an action take a valid body', async () =>
      expect(await answers({ ids: ['a'], x: 1 })).toEqual(Array(2).fill(success({ ids: ['a'] }))));

    it('they refuse through exceptionFactory', async () =>
      expect(await answers({ ids: [1] })).toMatchObject(
        Array(2).fill({ status: 'fail', data: { wrong: ['ids'] } }),
      ));

    it('they name the limit that a far index is past', async () =>
      expect(await answers({ ids: { 100_000_000: 'x' } })).toMatchObject(
        Array(2).fill({
          data: { _root: ['must not have a list with more than 100 missing items'] },
        }),
      ));
  });
});

describe('the keys of `validation`', () => {
  const warningsOf = (validation) =>
    withApp('express', { jsend: { validation } }, ({ logs }) =>
      logs.map(({ text }) => text).filter((text) => text.endsWith('Jsend')),
    );

  it('stop start-up for a wrong value', () =>
    expect((async () => boot({ jsend: { validation: { plans: 'no' } } }))()).rejects.toThrow(
      '"validation.plans" must be true or false',
    ));

  it.each([
    [{ whiteList: true }, /"validation.whiteList" is unknown.*Use one of: .*whitelist/],
    [{ failStatus: 422 }, /"validation.failStatus" is unknown.*belongs at the top level/],
    [{ exposeErrors: false }, /"validation.exposeErrors" is unknown.*belongs at the top level/],
  ])('get one warning for %j', async (validation, line) =>
    expect(await warningsOf(validation)).toEqual([expect.stringMatching(line)]),
  );

  it("may be any of Nest's and class-validator's", async () => {
    const { readFileSync } = jest.requireActual('node:fs');
    const keysOf = (file, name) => {
      const source = readFileSync(`node_modules/${file}.d.ts`, 'utf8');
      const [members] = new RegExp(`interface ${name} .*?^}`, 'ms').exec(source);
      return members.match(/(?<=^ {4})\w+(?=\?:)/gm);
    };
    const keys = [
      ...keysOf('@nestjs/common/pipes/validation.pipe', 'ValidationPipeOptions'),
      ...keysOf('class-validator/types/validation/ValidatorOptions', 'ValidatorOptions'),
    ];
    expect(keys).toEqual(expect.arrayContaining(['expectedType', 'stopAtFirstError']));
    const validation = {
      ...Object.fromEntries(keys.map((key) => [key, false])),
      validatorPackage: validator,
      transformerPackage: transformer,
    };
    expect(await warningsOf(validation)).toEqual([]);
  });
});
