import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import ts from 'typescript';
import type { Metadata } from '../swagger/inferred/metadata.types.js';
import { CommandError } from './command-error.js';

const SIGNATURE = '// Written by `nestjs-jsend infer`. Run that command again, and do not edit.';
const LINE_WIDTH = 120;

/** Replaces the file in one step, so that a run which fails leaves the old one whole. */
export function writeMetadata(file: string, metadata: Metadata): void {
  const text = [
    SIGNATURE,
    '/* eslint-disable */',
    '// prettier-ignore',
    `const metadata: object = ${print(metadata, '')};`,
    '',
    'export default metadata;',
    '',
  ].join('\n');
  const draft = `${file}.${process.pid}.tmp`;
  try {
    const old = existsSync(file) ? readFileSync(file, 'utf8') : '';
    // A builder in watch mode would restart the app for a file that was only touched.
    if (old === text) return;
    if (old.trim() && !old.includes(SIGNATURE))
      throw new Error('this command did not write it. Delete it, or name another file with --out.');
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, file);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw new CommandError(`Cannot write ${file}: ${(error as Error).message}`);
  }
}

/** Reads the data without running the file. Its line ends and its formatting do not count. */
export function readMetadata(file: string): Metadata | undefined {
  try {
    const source = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
    const [declaration] =
      source.statements.find(ts.isVariableStatement)?.declarationList.declarations ?? [];
    const metadata = parse(declaration?.initializer) as Metadata;
    return metadata.format === 1 && metadata.types && metadata.classes.every((it) => it.methods)
      ? metadata
      : undefined;
  } catch {
    return undefined;
  }
}

/** Prints JSON as TypeScript, with each part on one line where it fits. */
function print(value: unknown, indent: string): string {
  if (typeof value !== 'object' || value === null) return quote(value);
  const inner = `${indent}  `;
  const parts = Array.isArray(value)
    ? value.map((item) => print(item, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => `${printKey(key)}: ${print(item, inner)}`);
  const [open, close, space] = Array.isArray(value) ? ['[', ']', ''] : ['{', '}', ' '];
  if (parts.length === 0) return open + close;
  const line = parts.join(', ');
  return indent.length + line.length < LINE_WIDTH && !line.includes('\n')
    ? open + space + line + space + close
    : `${open}\n${parts.map((part) => `${inner}${part},\n`).join('')}${indent}${close}`;
}

function printKey(key: string): string {
  // In an object literal, this key would set the prototype.
  if (key === '__proto__') return `[${quote(key)}]`;
  return /^[a-z_$][\w$]*$/i.test(key) ? key : quote(key);
}

/** Also escapes what JSON allows but an editor or a parser would take for more than text. */
function quote(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function parse(node: ts.Node | undefined): unknown {
  if (!node) throw new SyntaxError('A value is missing.');
  if (ts.isStringLiteral(node) || ts.isIdentifier(node)) return node.text;
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isPrefixUnaryExpression(node)) return -Number(parse(node.operand));
  if (ts.isComputedPropertyName(node)) return parse(node.expression);
  if (ts.isArrayLiteralExpression(node)) return node.elements.map(parse);
  if (!ts.isObjectLiteralExpression(node)) return JSON.parse(ts.tokenToString(node.kind) ?? '');
  return Object.fromEntries(
    node.properties.map((it) => [
      parse(it.name),
      parse(ts.isPropertyAssignment(it) ? it.initializer : undefined),
    ]),
  );
}
