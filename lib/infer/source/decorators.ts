import ts from 'typescript';
import type { Origins } from './origins.js';
import { cached, findAll, hasBody, unwrap } from './syntax.js';

/** Looks through the project's own decorators, such as those made with `applyDecorators`. */
export class Decorators {
  private readonly parts = new Map<ts.Node, ts.Node[]>();
  private readonly bodies = new Map<ts.Node, ts.Node[]>();

  constructor(private readonly origins: Origins) {}

  /** The calls of a package's decorators that stand on `node`, each with its name. */
  from(packageName: string, node: ts.Node): { name: string; call: ts.CallExpression }[] {
    return this.partsOf(node)
      .filter(ts.isCallExpression)
      .flatMap((call) => {
        const name = this.origins.nameIn(packageName, call.expression);
        return name ? [{ name, call }] : [];
      });
  }

  /** The calls and the classes in the decorators of `node`, and in the functions that they call. */
  partsOf(node: ts.Node): ts.Node[] {
    return cached(this.parts, node, () => this.findParts(node));
  }

  private findParts(node: ts.Node): ts.Node[] {
    const decorators = ts.canHaveDecorators(node) ? (ts.getDecorators(node) ?? []) : [];
    if (decorators.length === 0) return [];
    const roots = new Set<ts.Node>(decorators);
    const parts: ts.Node[] = [];
    for (const root of roots) {
      for (const part of cached(this.bodies, root, () => findAll(root, isPart))) {
        parts.push(part);
        for (const name of namesIn(part)) for (const it of this.sourceOf(name)) roots.add(it);
      }
    }
    return parts;
  }

  private sourceOf(name: ts.Expression): ts.Node[] {
    return this.origins.declarationsOf(name).flatMap((declaration): ts.Node[] => {
      if (this.origins.packageOf(declaration) || ts.isMethodDeclaration(declaration)) return [];
      if (hasBody(declaration)) return [declaration.body];
      const isVariable = ts.isVariableDeclaration(declaration);
      return isVariable && declaration.initializer ? [declaration.initializer] : [];
    });
  }
}

function isPart(node: ts.Node): node is ts.Node {
  return ts.isCallExpression(node) || ts.isClassLike(node) || ts.isDecorator(node);
}

/** The names through which a part may lead to more decorators. */
function namesIn(part: ts.Node): ts.Expression[] {
  if (ts.isDecorator(part)) return [part.expression].filter(ts.isIdentifier);
  return ts.isCallExpression(part)
    ? [part.expression, ...part.arguments].map(unwrap).filter(ts.isIdentifier)
    : [];
}
