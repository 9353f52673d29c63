import { ValidationPipe } from '@nestjs/common';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import { ValidationExecutor } from 'class-validator/cjs/validation/ValidationExecutor.js';
import fc from 'fast-check';
import { JsendValidationPipe } from 'nestjs-jsend';
import { FREE_CHECKS } from '../../../lib/validation/limits/limits.js';
import { check, decorate, makeClasses, show, trace } from './dto-classes.js';
import * as model from './dto-model.js';

const seed = Number(process.env.SEED ?? 2026);
const numRuns = Number(process.env.RUNS ?? 600);

const handOvers = {
  nest: jest.spyOn(ValidationPipe.prototype, 'transform'),
  validator: jest.spyOn(validator.Validator.prototype, 'validate'),
  transformer: jest.spyOn(transformer.ClassTransformer.prototype, 'plainToInstance'),
};

// `enableDebugMessages` warns where a model has no rule at all.
jest.spyOn(console, 'warn').mockImplementation(() => {});

let nestedChecks = 0;
const { nestedValidations } = ValidationExecutor.prototype;
ValidationExecutor.prototype.nestedValidations = function (value, rules, error) {
  if (value !== undefined) nestedChecks += rules.length;
  nestedValidations.call(this, value, rules, error);
};

const FACTORIES = {
  sync: (errors) => new Error(`factory ${show(errors)}`),
  async: async (errors) => FACTORIES.sync(errors),
};

/** A copy without the options that the model leaves out. */
function given(value) {
  if (Array.isArray(value)) return [...value];
  if (typeof value !== 'object') return value;
  const entries = Object.entries(value).filter(([, child]) => child !== undefined);
  return Object.fromEntries(entries.map(([name, child]) => [name, given(child)]));
}

class Refusal {
  constructor(readonly errors) {}
}

function fieldsOf(errors, parent = [], fields = {}) {
  for (const { property, constraints = {}, children = [] } of errors) {
    const path = property === undefined ? parent : [...parent, property];
    const name = path.join('.') || '_root';
    for (const message of Object.values(constraints)) {
      const earlier = Object.hasOwn(fields, name) ? fields[name] : [];
      Object.defineProperty(fields, name, {
        value: [...new Set([...earlier, message])],
        enumerable: true,
        configurable: true,
      });
    }
    fieldsOf(children, path, fields);
  }
  return fields;
}

function pipesFor({ packages, expectedType, exceptionFactory, unset, plans, ...rest }, classes) {
  const options = {
    ...(unset && { [unset]: undefined }),
    ...given(rest),
    ...(packages && { validatorPackage: validator, transformerPackage: transformer }),
    ...(expectedType !== undefined && { expectedType: classes[expectedType % classes.length] }),
    ...(exceptionFactory && { exceptionFactory: FACTORIES[exceptionFactory] }),
  };
  const refuse = (errors) =>
    new Refusal(options.disableErrorMessages ? [{ constraints: ['is invalid'] }] : errors);
  const nests = new ValidationPipe({
    whitelist: true,
    transform: true,
    ...options,
    exceptionFactory: options.exceptionFactory ?? refuse,
  });
  return { nests, ours: new JsendValidationPipe({ ...options, plans }), groups: options.groups };
}

/** All that can be seen of one check. */
async function observe(pipe, body, metatype) {
  const value = model.makeValue(body);
  trace.length = 0;
  check.current = {};
  const outcome = await pipe.transform(value, { type: 'body', metatype }).then(
    (result) => ({ verdict: 'accepted', result: show(result) }),
    (thrown) => {
      const fields = thrown instanceof Refusal ? fieldsOf(thrown.errors) : thrown.response?.data;
      if (thrown.message?.startsWith('factory'))
        return { verdict: 'refused', errors: thrown.message };
      return fields
        ? { verdict: 'refused', fields: Object.entries(fields) }
        : { verdict: 'threw', error: String(thrown) };
    },
  );
  // Rules that were under way when another threw must end before the next check starts.
  if (outcome.verdict === 'threw') await new Promise(setImmediate);
  return { ...outcome, trace: [...trace], input: show(value) };
}

it("gives the verdict, messages and instance of Nest's pipe, and runs the app's code as often", async () => {
  const tally = {
    checks: 0,
    accepted: 0,
    refused: 0,
    nested: 0,
    nestedInstance: 0,
    traced: 0,
    factory: 0,
    contexts: 0,
    nest: 0,
    validator: 0,
    transformer: 0,
  };

  async function compare({ nests, ours }, body, metatype) {
    nestedChecks = 0;
    const expected = await observe(nests, body, metatype);
    // Past this limit, our pipe may refuse or stop repeating nested rules. limits.spec.ts covers that.
    if (nestedChecks > FREE_CHECKS) return;
    // A field map lists at most 100 fields.
    if (expected.fields?.length > 100) return;
    jest.clearAllMocks();
    expect(await observe(ours, body, metatype)).toEqual(expected);

    tally.checks++;
    const helper = Object.keys(handOvers).find((name) => handOvers[name].mock.calls.length > 0);
    if (helper) {
      tally[helper]++;
      return;
    }
    // The remaining counters are for checks that a plan did without the libraries.
    if (expected.verdict !== 'threw') tally[expected.verdict]++;
    if (expected.errors) tally.factory++;
    if (expected.errors?.includes('contexts')) tally.contexts++;
    if (expected.fields?.some(([name]) => name.includes('.'))) tally.nested++;
    if (expected.result?.match(/Dto\d/g)?.length > 1) tally.nestedInstance++;
    if (expected.trace.some((line) => !line.startsWith('new'))) tally.traced++;
  }

  await fc.assert(
    fc.asyncProperty(
      model.classes,
      model.options,
      fc.array(model.body, { minLength: 1, maxLength: 5 }),
      model.lateProperty,
      model.lateGroups,
      async (models, options, drawn, late, lateGroups) => {
        const bodies = drawn.map((body) => model.fit(body, models));
        // class-validator, and so Nest's pipe, slows down with each class that it knows.
        validator.getMetadataStorage().validationMetadatas.clear();
        const classes = makeClasses(models);
        const pipes = pipesFor(options, classes);
        for (const body of bodies) await compare(pipes, body, classes.at(-1));
        // By now the plans are made.
        decorate(classes[late.owner % classes.length], late.property, classes);
        if (lateGroups) pipes.groups?.splice(0, Infinity, ...lateGroups);
        for (const body of bodies) await compare(pipes, body, classes.at(-1));
      },
    ),
    { seed, numRuns },
  );

  if (process.env.RUNS) console.log(tally);
  const share = (name) => tally[name] / tally.checks;
  expect(share('accepted') + share('refused')).toBeGreaterThan(0.5);
  for (const name of ['accepted', 'refused', 'traced']) expect(share(name)).toBeGreaterThan(0.15);
  for (const name of ['nested', 'nestedInstance', 'factory', 'contexts', ...Object.keys(handOvers)])
    expect(share(name)).toBeGreaterThan(0.01);
  expect({}.a).toBeUndefined();
}, 600_000);
