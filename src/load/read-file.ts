import { readFileSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { type Diagnostic, error } from '../model/diagnostic.js';
import { describeFileProblem, systemCode } from '../model/errors.js';
import { BoundedFindings } from './bounded-findings.js';
import { decode } from './decode.js';
import { type Findings, positionsIn } from './findings.js';
import { blankJsonComments } from './json-comments.js';
import { describeLimit, hasMoreLinesThan, LIMITS, over, SPLIT } from './limits.js';
import type { Work } from './pacer.js';
import { parseDocuments } from './yaml/parse.js';
import { itemsOf, type Node } from './yaml/tree.js';

export interface ParsedFile {
  text: string;
  documents: Node[];
  findings: Findings;
}

export function displayPath(cwd: string, path: string): string {
  return relative(cwd, path) || '.';
}

export function isJsonFile(path: string): boolean {
  return /\.json$/i.test(path);
}

export function unreadable(file: string, cause: unknown): Diagnostic {
  const code = systemCode(cause) === 'ENOENT' ? 'path-not-found' : 'path-unreadable';
  return error(code, `Cannot read ${file}: ${describeFileProblem(cause)}. Check the path and its permissions.`, {
    file,
  });
}

/** Reads, decodes and parses a YAML or JSON file. Its problems go to `diagnostics`. */
export function* readDocuments(
  cwd: string,
  path: string,
  diagnostics: Diagnostic[],
  read = readBytes,
): Work<ParsedFile | undefined> {
  const file = displayPath(cwd, path);
  const bytes = read(path, file);
  if (!Buffer.isBuffer(bytes)) {
    diagnostics.push(bytes);
    return undefined;
  }
  const decoded = decode(bytes);
  if (hasMoreLinesThan(LIMITS.lines, decoded.text)) {
    const message = describeLimit(`has ${over(LIMITS.lines)} lines`, SPLIT);
    diagnostics.push(error('limit-exceeded', message, { file, line: LIMITS.lines + 1, column: 1 }));
    return undefined;
  }
  const text = isJsonFile(path) ? blankJsonComments(decoded.text) : decoded.text;
  const findings = new BoundedFindings(positionsIn(file, text), diagnostics);
  if (decoded.badOffset !== undefined) {
    const message =
      'These bytes are not UTF-8 or UTF-16 text: the file is in a legacy code page such as Windows-1252, ' +
      'or is not text. Save it as UTF-8.';
    findings.error('bad-encoding', message, decoded.badOffset);
    return undefined;
  }
  const documents = yield* parseDocuments(text, findings);
  const excess = documents.flatMap((root) => itemsOf(root, 'datasources'))[LIMITS.entries];
  if (!excess) return { text, documents, findings };
  findings.error('limit-exceeded', describeLimit(`has ${over(LIMITS.entries)} data sources`, SPLIT), excess.at);
  return undefined;
}

// Synchronous: for a thousand small files that is several times faster than the thread pool.
export function readBytes(path: string, file: string): Buffer | Diagnostic {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) {
      return error('path-unreadable', `Cannot read ${file}: it is not a regular file. Name a file.`, { file });
    }
    if (stats.size <= LIMITS.fileMebibytes * 2 ** 20) return readFileSync(path);
    const message = describeLimit(`is over ${LIMITS.fileMebibytes} MiB`, SPLIT);
    return error('limit-exceeded', message, { file, line: 1, column: 1 });
  } catch (cause) {
    return unreadable(file, cause);
  }
}
