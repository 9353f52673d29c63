import ts from 'typescript';

/** Says what a condition gives, or `undefined` if it may go either way. */
export interface Judge {
  isTrue(condition: ts.Expression): boolean | undefined;
  areEqual(left: ts.Expression, right: ts.Expression): boolean | undefined;
}

export interface Reachable {
  /** Expressions and simple statements, in order. A `try` statement is one step. */
  readonly steps: ts.Node[];
  /** Whether the code may run to its end. */
  readonly completes: boolean;
}

/** The code that may run, without the branches that a known condition rules out. */
export function reachable(code: ts.Node, judge: Judge): Reachable {
  const steps: ts.Node[] = [];
  const addAll = (nodes: readonly ts.Node[]): boolean => nodes.every(add);

  /** Returns whether the code after `node` may run. */
  function add(node: ts.Node): boolean {
    if (ts.isBlock(node)) return addAll(node.statements);
    if (ts.isIfStatement(node)) return addIf(node);
    if (ts.isSwitchStatement(node)) return addSwitch(node);
    if (ts.isLabeledStatement(node) || ts.isIterationStatement(node, false)) {
      ts.forEachChild(node, (child) => void add(child));
      return true;
    }
    steps.push(node);
    if (ts.isTryStatement(node)) {
      const blocks = [node.tryBlock, node.catchClause?.block];
      return blocks.some((block) => block && reachable(block, judge).completes);
    }
    return (
      !ts.isThrowStatement(node) &&
      !ts.isReturnStatement(node) &&
      !ts.isBreakOrContinueStatement(node)
    );
  }

  function addIf({ expression, thenStatement, elseStatement }: ts.IfStatement): boolean {
    steps.push(expression);
    const isTrue = judge.isTrue(expression);
    const afterThen = isTrue !== false && add(thenStatement);
    const afterElse = isTrue !== true && (!elseStatement || add(elseStatement));
    return afterThen || afterElse;
  }

  function addSwitch({ expression, caseBlock: { clauses } }: ts.SwitchStatement): boolean {
    steps.push(expression);
    const start = steps.length;
    const matches = clauses.map(
      (it) => ts.isCaseClause(it) && judge.areEqual(expression, it.expression),
    );
    const isMatched = matches.includes(true);
    let fallsThrough = false;
    for (const [index, clause] of clauses.entries()) {
      const isEntered = ts.isCaseClause(clause) ? matches[index] !== false : !isMatched;
      if (isEntered || fallsThrough) fallsThrough = addAll(clause.statements);
    }
    const mayMiss = !isMatched && !clauses.some(ts.isDefaultClause);
    const mayBreak = steps
      .slice(start)
      .some((it) => ts.isBreakStatement(it) || ts.isTryStatement(it));
    return fallsThrough || mayMiss || mayBreak;
  }

  return { steps, completes: add(code) };
}

/** Like `reachable`, but with the steps inside each `try` statement in its place. */
export function reachableThroughTry(code: ts.Node, judge: Judge): Reachable {
  const { steps, completes } = reachable(code, judge);
  const open = (step: ts.Node): ts.Node[] =>
    ts.isTryStatement(step)
      ? [step.tryBlock, step.catchClause?.block, step.finallyBlock].flatMap((block) =>
          block ? reachableThroughTry(block, judge).steps : [],
        )
      : [step];
  return { steps: steps.flatMap(open), completes };
}
