import type { Code } from './codes.js';
import { compareText } from './json.js';

/** `file` is relative to the working directory; `line` and `column` start at 1. */
export interface Position {
  file: string;
  line: number;
  column: number;
}

export type Severity = 'error' | 'warning' | 'notice';

export interface Diagnostic extends Partial<Position> {
  severity: Severity;
  /** Stable. docs/codes.md lists them all. */
  code: Code;
  /** Says what is wrong and the way out. Never holds a secret. */
  message: string;
  /** Set when the finding concerns one workspace. */
  workspace?: string;
  /** Set when the finding concerns one data source in a workspace. */
  uid?: string;
}

const withSeverity =
  (severity: Severity) =>
  (code: Code, message: string, position?: Partial<Position>): Diagnostic => ({
    severity,
    code,
    message,
    ...position,
  });

export const error = withSeverity('error');
export const warning = withSeverity('warning');
export const notice = withSeverity('notice');

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}

export function describePosition({ file, line, column }: Partial<Position>): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** Sorted by place, with exact repeats dropped. */
export function tidyDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map(diagnostics.map((d) => [`${d.workspace} ${describePosition(d)} ${d.code} ${d.message}`, d]));
  return [...distinct.values()].sort(
    (a, b) =>
      compareText(a.file ?? '', b.file ?? '') ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0) ||
      compareText(a.workspace ?? '', b.workspace ?? '') ||
      compareText(a.code, b.code) ||
      compareText(a.message, b.message),
  );
}

/** "1 dashboard", "2 dashboards". */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** "a, b and 3 more". */
export function listed(items: readonly string[], most: number): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}
