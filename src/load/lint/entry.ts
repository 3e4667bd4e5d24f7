import type { EntryValues } from '../../model/declared.js';
import type { ParsedFile } from '../read-file.js';
import { typeInfo } from '../type-catalog.js';
import { fieldsOf, isNull, type Node, nodeAt, offsetOf } from '../yaml/tree.js';
import { lintHeaders } from './headers.js';
import { lintIgnore } from './ignore.js';
import { lintRootFields } from './root-fields.js';
import { lintSecrets } from './secrets.js';
import { lintSettings } from './settings.js';
import { holdsReference, type Subject } from './subject.js';
import { lintValues } from './values.js';

/** Warns of what Grafana accepts and then does not use as its author meant. expanded.ts goes on from here. */
export function lintEntry(values: EntryValues, node: Node, file: ParsedFile): void {
  const subject: Subject = {
    values,
    info: typeInfo(values.type),
    warn: (code, message, path, meant) => file.findings.warn(code, message, offsetOf(node, path), meant),
  };
  lintRootFields(subject);
  lintSettings(subject);
  lintValues(subject, (value) => !holdsReference(value));
  lintSecrets(subject);
  lintHeaders(subject, () => true);
  lintIgnore(subject);
  if (nodeAt(node, 'secureJsonData')) lintSwallowedSecrets(node, file);
}

/** In `password: #x7` and `password: &x7`, YAML finds a comment or an anchor, and no value. */
function lintSwallowedSecrets(entry: Node, { text, findings }: ParsedFile): void {
  for (const [key, { at, node }] of fieldsOf(entry, 'secureJsonData')) {
    if (!isNull(node) || !/^[^\n:]*:[ \t]+[#&]\S/.test(text.slice(at, at + 200))) continue;
    const message = 'This secret is not set: an unquoted # starts a comment, and & an anchor. Put the value in quotes.';
    findings.warn('unquoted-secret', message, at, ['secureJsonData', key]);
  }
}
