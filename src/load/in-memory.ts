import { join } from 'node:path';
import { IN_MEMORY } from '../model/declared.js';
import { type Diagnostic, error } from '../model/diagnostic.js';
import { GrafsyncError } from '../model/errors.js';
import { Secret } from '../model/secret.js';
import { Findings, positionsIn } from './findings.js';
import type { Work } from './pacer.js';
import { type LoadedFile, readProvisioning } from './source-file.js';
import { parseDocuments } from './yaml/parse.js';

const NOT_JSON = {
  code: 'invalid-value',
  message: 'This entry must be plain JSON data, with a Secret only under secureJsonData.',
} as const;

/** Writes the entries out as a file's text, so that they are judged by the very rules that files are. */
export function* readEntriesInMemory(cwd: string, entries: readonly object[]): Work<LoadedFile> {
  const diagnostics: Diagnostic[] = [];
  const lines = entries.map((entry, index) => {
    try {
      return JSON.stringify(entry, keepingEveryValue(entry));
    } catch (cause) {
      const { code, message } = cause instanceof GrafsyncError ? cause : NOT_JSON;
      diagnostics.push(error(code, message, { file: IN_MEMORY, line: index + 1, column: 1 }));
      return 'null';
    }
  });
  const text = `{"apiVersion": 1, "datasources": [${lines.join(',\n')}]}`;
  const findings = new Findings(positionsIn(IN_MEMORY, text), diagnostics);
  const documents = yield* parseDocuments(text, findings);
  return { file: yield* readProvisioning(join(cwd, IN_MEMORY), { text, documents, findings }), diagnostics };
}

/** JSON.stringify would write a Secret as its mask, NaN as null and a Map as an empty object, all in silence. */
function keepingEveryValue(entry: object) {
  return function (this: object, key: string): unknown {
    const value: unknown = Reflect.get(this, key);
    if (this === Reflect.get(entry, 'secureJsonData')) {
      const text = value instanceof Secret ? value.reveal().replaceAll('$', () => '$$') : value;
      // In a file an empty secret means "not set". Here it is a variable that was missing, and would clear the live one.
      if (!text)
        throw new GrafsyncError(
          'empty-secret',
          'A secret of this entry is empty or undefined. Give it a value, or leave its key out.',
        );
      if (typeof text === 'string') return text;
    }
    if (isPlain(value)) return value;
    throw new TypeError('Not JSON.');
  };
}

function isPlain(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || value === null) return !['function', 'symbol', 'bigint'].includes(typeof value);
  return (
    Array.isArray(value) || (Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof Secret))
  );
}
