import type {
  ArgumentMetadata,
  Type,
  ValidationError,
  ValidationPipeOptions,
} from '@nestjs/common';
import { andThen, isThenable } from '../core/support/maybe-promise.js';
import { isRecord } from '../core/support/values.js';
import { Checker, type InputCheck } from './checker.js';
import { dtoIssues } from './dto.js';
import { type FieldIssue, type FieldMapOptions, MAX_FIELDS, rootIssue } from './field-map.js';
import { checkShape } from './limits/input-limits.js';
import { WorkDone } from './limits/work-done.js';
import { loadPeers, type Peers } from './peers.js';
import { parameterSchemaOf } from './static-schema.js';

/** Why one element is refused. It has `errors` if they are meant for an `exceptionFactory`. */
class ElementRefusal {
  constructor(
    readonly issues: Iterable<FieldIssue>,
    readonly errors?: ValidationError[],
  ) {}
}

type Refusals = Map<number, ElementRefusal>;

/** Checks an element as a body of its own, but leaves the exception to the list. */
class ElementChecker extends Checker {
  constructor(options: ValidationPipeOptions, wording: FieldMapOptions, plans: boolean) {
    const exceptionFactory =
      options.exceptionFactory &&
      ((errors: ValidationError[]) => new ElementRefusal(dtoIssues(errors, false), errors));
    super({ ...options, exceptionFactory }, wording, plans);
  }

  protected override refusal(issues: Iterable<FieldIssue>): ElementRefusal {
    return new ElementRefusal(issues);
  }
}

/** Does the work of a `JsendValidationPipe` that has `items`. */
export class ListChecker extends Checker {
  private readonly elements: ElementChecker;

  constructor(
    protected override readonly items: Type,
    options: ValidationPipeOptions,
    wording: FieldMapOptions,
    plans: boolean,
  ) {
    super(options, wording, plans);
    this.elements = new ElementChecker(options, wording, plans);
  }

  override checkFor(metadata: ArgumentMetadata): InputCheck {
    if (!this.itemsOf(metadata)) return super.checkFor(metadata);
    const check: InputCheck = (value) => this.checkList(value);
    if (!parameterSchemaOf(metadata)) return check;
    const bySchema = super.checkFor(metadata);
    return (value) => andThen(bySchema(value), check);
  }

  private async checkList(list: unknown): Promise<unknown[]> {
    if (!Array.isArray(list)) throw this.refusal(rootIssue('must be an array'));
    checkShape(list, this.exceed);
    const metadata: ArgumentMetadata = { type: 'body', metatype: this.items };
    const check = this.elements.classCheck(this.items, metadata, new WorkDone());
    // Once the field map is full, checking further elements would add nothing.
    const maxRefused = this.options.exceptionFactory ? Infinity : MAX_FIELDS;
    const checked: unknown[] = [];
    const refusals: Refusals = new Map();
    for (let index = 0; index < list.length && refusals.size <= maxRefused; index++) {
      const element: unknown = list[index];
      if (!isRecord(element)) {
        refusals.set(index, new ElementRefusal(rootIssue('must be an object')));
        continue;
      }
      try {
        const result = check(element);
        checked.push(isThenable(result) ? await result : result);
      } catch (thrown) {
        if (!(thrown instanceof ElementRefusal)) throw thrown;
        refusals.set(index, thrown);
      }
    }
    if (refusals.size > 0) throw await this.listRefusal(refusals);
    return checked;
  }

  /** As for a single DTO, `exceptionFactory` is only for the errors of class-validator. */
  private async listRefusal(refusals: Refusals): Promise<unknown> {
    const { exceptionFactory, disableErrorMessages } = this.options;
    if (!exceptionFactory || [...refusals.values()].some(({ errors }) => !errors)) {
      return this.refusal(disableErrorMessages ? rootIssue('is invalid') : indexedIssues(refusals));
    }
    const { validator } = (await loadPeers()) as Peers;
    const indexedErrors = [...refusals].map(([index, { errors }]) =>
      Object.assign(new validator.ValidationError(), { property: String(index), children: errors }),
    );
    return exceptionFactory(indexedErrors) as unknown;
  }
}

function* indexedIssues(refusals: Refusals): Generator<FieldIssue> {
  for (const [index, { issues }] of refusals) {
    for (const { path, message } of issues) yield { path: [index, ...path], message };
  }
}
