import type ts from 'typescript';
import { Classes } from './classes.js';
import { Decorators } from './decorators.js';
import { Origins } from './origins.js';

/** What every reader needs to know of the program. */
export interface Source {
  readonly checker: ts.TypeChecker;
  readonly origins: Origins;
  readonly classes: Classes;
  readonly decorators: Decorators;
}

export function readSource(program: ts.Program): Source {
  const origins = new Origins(program);
  return {
    checker: program.getTypeChecker(),
    origins,
    classes: new Classes(program, origins),
    decorators: new Decorators(origins),
  };
}
