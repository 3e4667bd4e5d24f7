import { type Diagnostic, hasErrors } from '../../model/diagnostic.js';
import { BoundedFindings } from '../bounded-findings.js';
import { lineStarts, positionsIn } from '../findings.js';
import { LimitExceeded, LIMITS, SPLIT, tooManyValues } from '../limits.js';
import type { Work } from '../pacer.js';
import type { ParsedFile } from '../read-file.js';
import { COLLECTION } from '../yaml/budget.js';
import { parseDocuments } from '../yaml/parse.js';
import type { Field, Node } from '../yaml/tree.js';
import { notCarried } from './candidate.js';
import { TEMPLATE, TEMPLATE_STATEMENT } from './programs.js';

export const NOT_DATA =
  'This text seems to hold data sources, but is not YAML or JSON, so they are left out. ' +
  'Convert the file that it produces, or use `grafsync export`.';

/** Reads the YAML and JSON that one file holds as text. All of it together gets the limits of one file. */
export class EmbeddedTexts {
  readonly #file: ParsedFile;
  #lineStarts: number[] | undefined;
  #characters = 0;
  #values = 0;

  constructor(file: ParsedFile) {
    this.#file = file;
  }

  /** The documents in the `text` that stands at `at`, with offsets into the file. Says why if it gives none. */
  *read(text: string, at: number): Work<Node[]> {
    this.#characters += text.length;
    if (this.#characters > LIMITS.fileMebibytes * 2 ** 20) {
      throw new LimitExceeded(`holds over ${LIMITS.fileMebibytes} MiB of files as text`, SPLIT, at);
    }
    const { findings } = this.#file;
    const toOffset = this.#offsetsWithin(text, at);
    const problems: Diagnostic[] = [];
    const held = new BoundedFindings((offset) => findings.positionOf(toOffset(offset)), problems);
    const roots = yield* parseDocuments(text, held);

    const isTooLarge = problems.some(({ code }) => code === 'limit-exceeded');
    const isUnreadable = hasErrors(problems) || roots.some(({ kind }) => kind === 'scalar');
    if (isUnreadable && !isTooLarge) {
      if (TEMPLATE_STATEMENT.test(text) || !isProvisioningText(text)) {
        const severity = isProvisioningText(text) ? 'error' : 'warn';
        findings[severity]('not-converted', text.includes('{{') || text.includes('{%') ? TEMPLATE : NOT_DATA, at);
        return [];
      }
      if (!hasErrors(problems)) notCarried(NOT_DATA, at, findings);
    }
    for (const { severity, code, message, line = 1, column = 1 } of problems) {
      findings[severity === 'warning' ? 'warn' : severity](code, message, this.#offsetAt(line, column));
    }
    const sizes = new Map<Node | Field, number>();
    for (const root of roots) this.#values += relocate(root, toOffset, sizes);
    if (this.#values > LIMITS.values) throw tooManyValues(at);
    return roots.filter(({ kind }) => kind !== 'scalar');
  }

  /** The lines of a `|` block are lines of the file. In any other form, all we can point at is its start. */
  #offsetsWithin(text: string, at: number): (offset: number) => number {
    const block = /\|[^\n]*\n(?: *\r?\n)*( *)/y;
    block.lastIndex = at;
    const indent = block.exec(this.#file.text)?.[1]?.length;
    if (indent === undefined) return () => at;
    const start = this.#file.findings.positionOf(at);
    const inner = positionsIn(start.file, text);
    return (offset) => {
      const { line, column } = inner(offset);
      return this.#offsetAt(start.line + line, indent + column);
    };
  }

  #offsetAt(line: number, column: number): number {
    const { text } = this.#file;
    this.#lineStarts ??= lineStarts(text);
    const end = (this.#lineStarts[line] ?? text.length + 1) - 1;
    return Math.min((this.#lineStarts[line - 1] ?? end) + column - 1, end);
  }
}

/** A mistake in such a text is an error, as it is in a file. Any other may be a script, or prose. */
function isProvisioningText(text: string): boolean {
  const firstLine = /^[ \t]*([^\s#].*)/m.exec(text)?.[1] ?? '';
  if (/^\{(?![{%])/.test(firstLine)) return /"datasources"\s*:/.test(text);
  return /^(---|\{[{%]|["']?\w+["']?:)/.test(firstLine) && /^["']?(delete_?)?datasources["']?[ \t]*:/im.test(text);
}

/** Moves a tree to its offsets in the file, and gives its size with aliases expanded. These share their nodes. */
function relocate(part: Node | Field, toOffset: (offset: number) => number, sizes: Map<Node | Field, number>): number {
  const known = sizes.get(part);
  if (known !== undefined) return known;
  part.at = toOffset(part.at);
  let size = COLLECTION;
  if ('node' in part) size = 1 + relocate(part.node, toOffset, sizes);
  else if (part.kind === 'scalar') size = 1 + Math.floor(part.text.length / 64);
  else
    for (const child of part.kind === 'list' ? part.items : part.fields.values())
      size += relocate(child, toOffset, sizes);
  sizes.set(part, size);
  return size;
}
