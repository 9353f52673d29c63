import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { isPrismaClient, PRISMA } from '../neighbours/databases.js';
import { cached, nameOf, unwrap } from './syntax.js';

export const JSEND = 'nestjs-jsend';
export const NEST = '@nestjs/common';
/** The origin of JavaScript's own objects, such as `Promise`. */
export const LANGUAGE = 'typescript';

/** Tells the project's own code from the packages that it uses. */
export class Origins {
  private readonly packages = new Map<ts.SourceFile, string | undefined>();
  private readonly declarations = new Map<ts.Node, readonly ts.Declaration[]>();
  private readonly checker: ts.TypeChecker;

  constructor(private readonly program: ts.Program) {
    this.checker = program.getTypeChecker();
  }

  /** The package that declares `node`, or `undefined` for the project. */
  packageOf(node: ts.Node): string | undefined {
    const file = node.getSourceFile();
    return cached(this.packages, file, () => this.findPackage(file));
  }

  /** The declarations behind a name, through imports and re-exports. */
  declarationsOf(expression: ts.Expression): readonly ts.Declaration[] {
    return cached(this.declarations, expression, () => this.findDeclarations(unwrap(expression)));
  }

  private findDeclarations(node: ts.Expression): readonly ts.Declaration[] {
    const symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.checker.getSymbolAtLocation(node);
    const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
    const target = isAlias ? this.checker.getAliasedSymbol(symbol) : symbol;
    // A name may also be a type, as `Error` and `Promise` are.
    const { valueDeclaration, declarations = [] } = target ?? {};
    return valueDeclaration ? [...new Set([valueDeclaration, ...declarations])] : declarations;
  }

  /** The name under which `packageName` declares what `expression` refers to, if it does. */
  nameIn(packageName: string, expression: ts.Expression): string | undefined {
    const [declaration] = this.declarationsOf(expression);
    if (!declaration || this.packageOf(declaration) !== packageName) return undefined;
    return nameOf(declaration as ts.NamedDeclaration);
  }

  private findPackage(file: ts.SourceFile): string | undefined {
    if (this.program.isSourceFileDefaultLibrary(file)) return LANGUAGE;
    if (isPrismaClient(file)) return PRISMA;
    const installed = /.*\/node_modules\/(?:@types\/)?((?:@[^/]+\/)?[^/]+)/.exec(file.fileName);
    return installed?.[1] ?? (isLinkedJsend(file.fileName) ? JSEND : undefined);
  }
}

/** A linked copy of this package, or its source, is not under node_modules. */
function isLinkedJsend(fileName: string): boolean {
  const folder = /.*\/(?:lib|dist)(?=\/)/.exec(fileName)?.[0];
  const manifest = folder && join(dirname(folder), 'package.json');
  if (!manifest || !existsSync(manifest)) return false;
  return /"name":\s*"nestjs-jsend"/.test(readFileSync(manifest, 'utf8'));
}
