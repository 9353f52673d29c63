// Nest 10 to 12, and this package: the decorators that make a method a route or an action.
// Guarded by test/infer/models.spec.ts.
import ts from 'typescript';
import type { InferredClass } from '../../swagger/inferred/metadata.types.js';
import type { ClassNode } from '../source/classes.js';
import { literalOf, optionOf, stringsIn } from '../source/literals.js';
import { JSEND, NEST } from '../source/origins.js';
import type { Source } from '../source/source.js';
import { hasBody } from '../source/syntax.js';

const ROUTES =
  /^(Get|Post|Put|Patch|Delete|Options|Head|All|Search|QueryMethod|Sse|RequestMapping|Propfind|Proppatch|Mkcol|Copy|Move|Lock|Unlock)$/;

export interface Handler {
  readonly name: string;
  /** With the type arguments that the class gives to the class from which it inherits the method. */
  readonly signature: ts.Signature;
}

export function handlersOf(node: ClassNode, source: Source): Handler[] {
  const { checker, classes, decorators } = source;
  const has = (target: ts.Node, packageName: string, names: RegExp): boolean =>
    decorators.from(packageName, target).some(({ name }) => names.test(name));
  const isHost = classes
    .chainOf(node)
    .some((it) => has(it, NEST, /^Controller$/) || has(it, JSEND, /^ActionService$/));
  if (!isHost) return [];
  return checker.getPropertiesOfType(classes.instanceTypeOf(node)).flatMap((property) => {
    const method = property.declarations?.find(hasBody);
    if (!method || !(has(method, NEST, ROUTES) || has(method, JSEND, /^Action$/))) return [];
    const [only, ...overloads] = checker.getTypeOfSymbol(property).getCallSignatures();
    // The overloads of a method say less than its implementation.
    const signature = overloads.length > 0 ? checker.getSignatureFromDeclaration(method) : only;
    return signature ? [{ name: property.name, signature }] : [];
  });
}

/** What `@Controller` says of a class, where that is constant. */
export function addressOf(
  node: ClassNode,
  { decorators, checker }: Source,
): Pick<InferredClass, 'paths' | 'versions'> {
  const call = decorators.from(NEST, node).find(({ name }) => name === 'Controller')?.call;
  const [argument] = call?.arguments ?? [];
  if (!call || !argument) return {};
  if (!ts.isObjectLiteralExpression(argument))
    return { paths: stringsIn(literalOf(argument, checker)) };
  return {
    paths: stringsIn(optionOf(call, 'path', checker)),
    versions: stringsIn(optionOf(call, 'version', checker)),
  };
}
