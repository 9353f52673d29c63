import ts from 'typescript';
import type { Origins } from './origins.js';
import { cached, findAll, type FunctionNode, hasBody, hasModifier, nameOf } from './syntax.js';

export type ClassNode = ts.ClassLikeDeclaration;

// A test double is no implementation that a request can reach.
const TEST_FILE = /[.-](spec|test)\.[cm]?[jt]sx?$|\/__(mocks|tests)__\//;

/** The project's classes, and how they are related. */
export class Classes {
  /** Sorted by path, so that the output does not depend on the order of imports. */
  readonly files: readonly ts.SourceFile[];
  readonly all: readonly ClassNode[];
  private readonly children = new Map<ts.Declaration, ClassNode[]>();
  private readonly ancestors = new Map<ts.Declaration, ts.Declaration[]>();
  private readonly chains = new Map<ClassNode, ClassNode[]>();
  private readonly byMember = new Map<string, ClassNode[]>();
  private readonly getterNames = new Set<string>();
  private readonly checker: ts.TypeChecker;

  constructor(program: ts.Program, origins: Origins) {
    this.checker = program.getTypeChecker();
    this.files = program
      .getSourceFiles()
      .filter((it) => !it.isDeclarationFile && !TEST_FILE.test(it.fileName))
      .filter((it) => !origins.packageOf(it))
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    this.all = this.files.flatMap((file) => findAll(file, ts.isClassLike));
    for (const node of this.all) this.index(node);
  }

  instanceTypeOf(node: ClassNode): ts.Type {
    const type = this.checker.getTypeAtLocation(node);
    return ts.isClassExpression(node) ? this.checker.getDeclaredTypeOfSymbol(type.symbol) : type;
  }

  /** The class or interface, and then all that it extends or implements, nearest first. */
  lineageOf(node: ts.Declaration): ts.Declaration[] {
    const known = this.ancestors.get(node);
    if (known) return known;
    // A class that extends itself is a type error, which must not stop the command.
    this.ancestors.set(node, [node]);
    const parents = this.parentsOf(node).flatMap((parent) => this.lineageOf(parent));
    const lineage = [...new Set([node, ...parents])];
    this.ancestors.set(node, lineage);
    return lineage;
  }

  /** The class, and then the classes that it extends. */
  chainOf(node: ClassNode): ClassNode[] {
    return cached(this.chains, node, () => this.findChain(node));
  }

  private findChain(node: ClassNode): ClassNode[] {
    const chain = new Set([node]);
    for (const member of chain) {
      const base = baseOf(member);
      for (const parent of base ? declarationsIn(this.checker.getTypeAtLocation(base)) : [])
        if (ts.isClassLike(parent)) chain.add(parent);
    }
    return [...chain];
  }

  /** The types of the project's objects that may stand behind `type`, which has `member`. */
  implementationsOf(type: ts.Type, member: string): ts.Type[] {
    const declarations = declarationsIn(type);
    const own = declarations.some((it) => ts.isClassLike(it) && !isAbstract(it)) ? [type] : [];
    const fits = (it: ts.Type): boolean => this.checker.isTypeAssignableTo(it, type);
    const named = this.concrete(declarations.flatMap((it) => this.children.get(it) ?? []));
    // `Repository<Cat>` rules out a class that implements `Repository<Dog>`.
    const fitting = named.filter((it) => fits(it) || isGeneric(it));
    if (own.length > 0 || fitting.length > 0) return [...own, ...fitting];
    // A class need not say that it implements an interface.
    return named.length > 0 ? named : this.concrete(this.byMember.get(member) ?? []).filter(fits);
  }

  hasMethodNamed(name: string): boolean {
    return this.byMember.has(name);
  }

  hasGetterNamed(name: string): boolean {
    return this.getterNames.has(name);
  }

  private index(node: ClassNode): void {
    for (const ancestor of this.lineageOf(node).slice(1))
      cached(this.children, ancestor, () => []).push(node);
    for (const member of node.members) {
      const name = nameOf(member);
      const value = ts.isPropertyDeclaration(member) ? member.initializer : member;
      if (name === undefined || !value || !hasBody(value)) continue;
      if (ts.isGetAccessor(member)) this.getterNames.add(name);
      else cached(this.byMember, name, () => []).push(node);
    }
  }

  private concrete(nodes: readonly ClassNode[]): ts.Type[] {
    return [...new Set(nodes)].filter((it) => !isAbstract(it)).map((it) => this.instanceTypeOf(it));
  }

  private parentsOf(node: ts.Declaration): ts.Declaration[] {
    if (!ts.isClassLike(node) && !ts.isInterfaceDeclaration(node)) return [];
    return (node.heritageClauses ?? [])
      .flatMap(({ types }) => types)
      .flatMap((it) => declarationsIn(this.checker.getTypeAtLocation(it)));
  }
}

export function isAbstract(node: ClassNode): boolean {
  return hasModifier(node, ts.ModifierFlags.Abstract);
}

export function baseOf(node: ClassNode): ts.ExpressionWithTypeArguments | undefined {
  return node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    ?.types[0];
}

export function constructorOf({ members }: ClassNode): FunctionNode | undefined {
  const found = members.find((it) => ts.isConstructorDeclaration(it) && it.body);
  return found && hasBody(found) ? found : undefined;
}

/** The class of which `type` is an instance. */
export function classOf(type: ts.Type): ClassNode | undefined {
  return declarationsIn(type).find(ts.isClassLike);
}

/** A mixin's type is an intersection of classes. */
function declarationsIn(type: ts.Type): ts.Declaration[] {
  if (type.isIntersection()) return type.types.flatMap(declarationsIn);
  return type.getSymbol()?.declarations ?? [];
}

function isGeneric(type: ts.Type): boolean {
  return type.isClassOrInterface() && type.typeParameters !== undefined;
}
