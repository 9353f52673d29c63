import ts from 'typescript';

export function isAnything(type: ts.Type): boolean {
  return (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
}

export function isAbsent(type: ts.Type): boolean {
  return (type.flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Void)) !== 0;
}

export function isFunction(type: ts.Type): boolean {
  return type.getCallSignatures().length > 0 || type.getConstructSignatures().length > 0;
}

export function isPromise(type: ts.Type): boolean {
  return has(type, 'then');
}

export function isObservable(type: ts.Type): boolean {
  return has(type, 'subscribe', 'pipe');
}

export function isReply(type: ts.Type): boolean {
  return has(type, 'status', 'withData', 'withOptional');
}

export function isError(type: ts.Type): boolean {
  return has(type, 'message', 'stack');
}

/** The members of a union, or the type itself. `never` has none. */
export function alternativesOf(type: ts.Type): readonly ts.Type[] {
  if (type.flags & ts.TypeFlags.Never) return [];
  return type.isUnion() ? type.types : [type];
}

export function typeOfProperty(
  checker: ts.TypeChecker,
  type: ts.Type,
  name: string,
): ts.Type | undefined {
  const property = type.getProperty(name);
  return property && checker.getTypeOfSymbol(property);
}

/** What Nest gets from a result, once it has waited for each promise and observable. */
export function settledTypesOf(checker: ts.TypeChecker, type: ts.Type): ts.Type[] {
  return alternativesOf(checker.getAwaitedType(type) ?? type).flatMap((it) => {
    const last = isObservable(it) && typeOfProperty(checker, it, 'forEach');
    if (!last) return [it];
    // `forEach` takes a function of the value, in `Observable` and in each of its subclasses.
    const value = firstParameterOf(checker, firstParameterOf(checker, last));
    return value ? alternativesOf(checker.getAwaitedType(value) ?? value) : [it];
  });
}

function firstParameterOf(checker: ts.TypeChecker, type?: ts.Type): ts.Type | undefined {
  const parameter = type?.getCallSignatures()[0]?.parameters[0];
  return parameter && checker.getTypeOfSymbol(parameter);
}

function has(type: ts.Type, ...names: string[]): boolean {
  return names.every((name) => type.getProperty(name));
}
