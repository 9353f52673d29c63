import type ts from 'typescript';

/** A place in the source that the command could not follow. */
export interface Gap {
  readonly file: string;
  readonly line: number;
  readonly reason: string;
}

/** Collects each gap once. */
export class Gaps {
  private readonly gaps = new Map<string, Gap>();

  add(node: ts.Node, reason: string): void {
    const source = node.getSourceFile();
    const line = source.getLineAndCharacterOfPosition(node.getStart()).line + 1;
    this.gaps.set(`${source.fileName}:${line} ${reason}`, { file: source.fileName, line, reason });
  }

  list(): Gap[] {
    return [...this.gaps.values()].sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
  }
}
