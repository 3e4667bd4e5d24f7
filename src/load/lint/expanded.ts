import type { Declared, EntryValues, SourceFile } from '../../model/declared.js';
import type { DesiredSource } from '../../model/desired.js';
import { type Diagnostic, warning } from '../../model/diagnostic.js';
import { type Json, type Path, valueAt } from '../../model/json.js';
import { foldFindings } from '../../model/loops.js';
import { MASK } from '../../model/secret.js';
import { typeInfo } from '../type-catalog.js';
import { previewed } from '../variants/loop.js';
import { lintHeaders } from './headers.js';
import { pictureOf } from './picture.js';
import { breachesOf } from './relations.js';
import { lintUrl } from './root-fields.js';
import { holdsReference, type Subject } from './subject.js';
import { lintValues } from './values.js';

/**
 * Judges what references expanded to, and how the settings fit together. `sources` are the entries of `files`, in
 * order. What Grafana may hold is for live.ts to judge, so without a Grafana it is a notice.
 */
export function lintExpanded(
  files: readonly SourceFile[],
  sources: readonly DesiredSource[],
  isOffline: boolean,
): Diagnostic[] {
  const entries = files.flatMap((file) => file.entries);
  return foldFindings(
    sources.flatMap((source, index) => {
      const entry = entries[index];
      // Any finding would tell which plugin it is.
      if (!entry || source.sensitive.includes('/type')) return [];
      const found = [...expandedValues(entry, source), ...relations(entry.values, source, isOffline)];
      return found.map((diagnostic) => ({ diagnostic, each: source.each }));
    }),
  );
}

function expandedValues({ values, each }: Declared<EntryValues>, source: DesiredSource): Diagnostic[] {
  // What holds no reference was judged as it was read.
  if (!holdsReference(JSON.stringify(values))) return [];
  const found: Diagnostic[] = [];
  const subject: Subject = {
    values: { ...values, ...source.settings },
    info: typeInfo(source.settings.type),
    warn: (code, message, path) => found.push(warning(code, message, source.locate(path))),
  };
  let judged: EntryValues | undefined;
  const isDue = (value: Json, path: Path) => {
    judged ??= each ? previewed(values, each) : values;
    return value !== MASK && (holdsReference(judged.type) || holdsReference(valueAt(judged, ...path)));
  };
  lintValues(subject, isDue, true);
  lintHeaders(subject, isDue);
  if (holdsReference(values.url) && isDue(source.settings.url, ['url'])) lintUrl(subject);
  return found;
}

function relations(written: EntryValues, source: DesiredSource, isOffline: boolean): Diagnostic[] {
  // Expansion gives false also for a switch that is absent or unresolved.
  const basicAuth =
    source.settings.basicAuth || (holdsReference(written.basicAuth) ? MASK : (written.basicAuth ?? null));
  const picture = pictureOf(source, { basicAuth });
  const undated = (typeInfo(source.settings.type)?.relations ?? []).filter(({ since }) => !since);
  return breachesOf(undated, picture).flatMap(({ path, mayBeHeld, ...breach }): Diagnostic[] => {
    if (!mayBeHeld) return [{ ...breach, ...source.locate(path) }];
    const message = `${breach.message} If Grafana holds that already, all is well: a plan can tell.`;
    return isOffline ? [{ ...breach, severity: 'notice', message, ...source.locate(path) }] : [];
  });
}
