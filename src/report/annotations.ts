import type { Diagnostic } from '../model/diagnostic.js';
import { workspacePrefix } from './diagnostics.js';
import { safeLine } from './safe-text.js';

const escapeData = (text: string) => safeLine(text).replaceAll('%', '%25');
const escapeProperty = (text: string) => escapeData(text).replaceAll(':', '%3A').replaceAll(',', '%2C');

/** GitHub Actions' workflow commands that put each diagnostic on its line of the YAML. */
export function renderAnnotations(diagnostics: readonly Diagnostic[]): string {
  return diagnostics
    .map(({ severity, code, message, workspace, file, line, column }) => {
      const properties = Object.entries({ file, line, col: column, title: `grafsync ${code}` })
        .filter(([, value]) => value !== undefined)
        .map(([key, value]) => `${key}=${escapeProperty(String(value))}`);
      return `::${severity} ${properties.join(',')}::${escapeData(workspacePrefix(workspace) + message)}\n`;
    })
    .join('');
}
