import type { Code } from '../model/codes.js';
import type { Diagnostic, Severity } from '../model/diagnostic.js';
import type { Path } from '../model/json.js';
import type { PlannedEntry } from './types.js';

/** A finding about an entry, at one of its keys. `message` follows the entry's quoted name. */
export function aboutEntry(
  entry: PlannedEntry,
  severity: Severity,
  code: Code,
  message: string,
  ...path: Path
): Diagnostic {
  const { desired, uid } = entry;
  return { severity, code, message: `"${desired.settings.name}" ${message}`, ...desired.locate(path), uid };
}

/** A finding about a live source that no entry declares. */
export function aboutSource(
  source: { name: string; uid: string },
  severity: Severity,
  code: Code,
  message: string,
): Diagnostic {
  return { severity, code, message: `"${source.name}" (uid ${source.uid}) ${message}`, uid: source.uid };
}

export function otherOrg(declared: number | undefined, orgId: number): string | undefined {
  if (declared === undefined || declared === orgId) return undefined;
  return `is for organisation ${declared}, but this workspace is organisation ${orgId}. Remove orgId, or move the entry to the sources of a workspace with that orgId.`;
}
