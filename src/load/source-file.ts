import type { Declared } from '../model/declared.js';
import type { Diagnostic, Position } from '../model/diagnostic.js';
import { accessAtTopLevel } from './access.js';
import { readItems } from './document.js';
import { readDeletion, readEntry } from './entry.js';
import type { PositionOf } from './findings.js';
import { lintEntry } from './lint/entry.js';
import { detectOtherFormat, FORMAT_NAMES, SAVED_PLAN_KIND } from './other-formats.js';
import type { Work } from './pacer.js';
import { type ParsedFile, readBytes, readDocuments } from './read-file.js';
import { isTemplate, type Template, type WrittenFile } from './variants/template.js';
import { type Node, offsetOf, textOf } from './yaml/tree.js';

export interface LoadedFile {
  /** Absent when the file could not be read at all. */
  file?: WrittenFile;
  diagnostics: Diagnostic[];
  /** Set when it is one, and so declares nothing. */
  savedPlan?: Position;
}

export function* readSourceFile(cwd: string, path: string, read = readBytes): Work<LoadedFile> {
  const diagnostics: Diagnostic[] = [];
  const parsed = yield* readDocuments(cwd, path, diagnostics, read);
  if (!parsed || refuseOtherFormat(parsed)) return { diagnostics };
  const savedPlanAt = parsed.documents.find((root) => textOf(root, 'kind') === SAVED_PLAN_KIND)?.at;
  const file = yield* readProvisioning(path, parsed);
  return {
    file,
    diagnostics,
    ...(savedPlanAt !== undefined && { savedPlan: parsed.findings.positionOf(savedPlanAt) }),
  };
}

/** `path` is what a `$__file{}` in it is relative to. */
export function* readProvisioning(path: string, parsed: ParsedFile): Work<WrittenFile> {
  const { findings } = parsed;
  const items = readItems(parsed.documents, findings);
  const file: WrittenFile = { path, entries: [], deletions: [] };
  const entries: Template[] = [];
  const deletions: Template[] = [];
  // Those of the top level belong to no entry, unless they limit access.
  findings.takeNearMisses();
  const slipped = accessAtTopLevel(parsed.documents, findings);
  for (const node of items.entries) {
    if (isTemplate(node)) {
      entries.push({ node, index: file.entries.length, slipped });
      continue;
    }
    const values = readEntry(node, findings);
    if (values) lintEntry(values, node, parsed);
    const nearMisses = [...findings.takeNearMisses(), ...slipped];
    if (values) file.entries.push({ ...declared(values, node, findings.positionOf), nearMisses });
    yield;
  }
  for (const node of items.deletions) {
    if (isTemplate(node)) {
      deletions.push({ node, index: file.deletions.length });
      continue;
    }
    const values = readDeletion(node, findings);
    const nearMisses = findings.takeNearMisses();
    if (values) file.deletions.push({ ...declared(values, node, findings.positionOf), nearMisses });
    yield;
  }
  if (entries.length + deletions.length === 0) return file;
  return { ...file, templates: { entries, deletions, text: parsed.text, positionOf: findings.positionOf } };
}

export function declared<Values>(values: Values, node: Node, positionOf: PositionOf): Declared<Values> {
  return { values, locate: (path) => positionOf(offsetOf(node, path)) };
}

function refuseOtherFormat({ documents, findings }: ParsedFile): boolean {
  for (const root of documents) {
    const format = detectOtherFormat(root);
    if (!format) continue;
    const { file } = findings.positionOf(root.at);
    const argument = /^[\w./\\@+-]+$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`;
    const message =
      `This is ${FORMAT_NAMES[format]}, not a provisioning file. ` +
      `Run \`grafsync convert ${argument}\` and use its output instead.`;
    findings.error('other-format', message, root.at);
    return true;
  }
  return false;
}
