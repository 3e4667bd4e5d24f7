// Which sources a pull takes from, and why it passes over the others.
import { type DataSourceSummary, storedSecretKeys } from '../../model/data-source.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { fitsAnyOf } from '../../model/glob.js';
import { describePath, fromPointer } from '../../model/json.js';
import { describeOwner, ownershipOf } from '../../model/marker.js';
import type { Change } from '../../model/report.js';
import { aboutEntry, aboutSource, otherOrg } from '../../plan/findings.js';
import { isIgnored } from '../../plan/ignored.js';
import type { Reading, Source } from './reading.js';
import { noteSharedSecrets } from './shared-secrets.js';
import { selectUnmanaged, undeclaredAmong } from './unmanaged.js';

export interface Selection {
  changed: Source[];
  unmanaged: DataSourceSummary[];
  diagnostics: Diagnostic[];
}

export function select(reading: Reading): Selection {
  const { options, sources, state } = reading;
  const globs = [options.uids ?? [], options.target ?? []].flat();
  const uids = [...sources, ...state.sources].map(({ uid }) => uid);
  const idle = globs.find((glob) => !uids.some(fitsAnyOf([glob])));
  if (idle !== undefined) {
    throw new GrafsyncError('bad-target', `"${idle}" fits the uid of no data source. "grafsync list" shows the uids.`);
  }
  const isAsked = globs.length > 0 ? fitsAnyOf(globs) : () => true;
  const selection: Selection = { changed: [], unmanaged: [], diagnostics: [] };
  for (const source of sources.filter(({ uid }) => isAsked(uid))) {
    const refusal = refusalOf(source, reading);
    const isTaken = !refusal && differingFields(source.change).length > 0;
    if (isTaken) selection.changed.push(source);
    selection.diagnostics.push(...(refusal ? [refusal] : unpullable(source, state, isTaken)));
    selection.diagnostics.push(...noteSharedSecrets(source, reading));
  }

  const lacking = undeclaredAmong(state.sources, reading).filter(({ uid }) => isAsked(uid));
  if (options.unmanaged) {
    const { unmanaged, diagnostics } = selectUnmanaged(lacking, new Set(globs), reading);
    return { changed: selection.changed, unmanaged, diagnostics: [...selection.diagnostics, ...diagnostics] };
  }
  for (const source of globs.length > 0 ? lacking : []) {
    const isError = globs.includes(source.uid) || !sources.some(({ uid }) => isAsked(uid));
    const message = 'is not in git. Pass --unmanaged to export it.';
    selection.diagnostics.push(aboutSource(source, isError ? 'error' : 'notice', 'not-pulled', message));
  }
  return selection;
}

/** As JSON pointers. Secrets are none of them. */
export function differingFields(change: Change | undefined): string[] {
  return (change?.patch ?? []).map(({ path }) => path).filter((path) => !path.startsWith('/secureJsonData/'));
}

function refusalOf(source: Source, { options, rules, state }: Reading): Diagnostic | undefined {
  const { live, change, desired } = source;
  const refuse = (message: string) => aboutEntry(source, 'error', 'not-pulled', message);
  const wrongOrg = otherOrg(desired.orgId, state.orgId);
  if (wrongOrg) return aboutEntry(source, 'error', 'other-org', wrongOrg, 'orgId');
  if (!live) {
    const renamed = desired.uid === undefined ? ' If it was renamed there, add its uid to the entry.' : '';
    return refuse(`is missing in Grafana, and pull removes no entry. Remove it yourself, or apply it.${renamed}`);
  }
  if (differingFields(change).length === 0) return undefined;
  if (ownershipOf(live, rules.owner) === 'foreign') {
    return aboutEntry(
      source,
      'error',
      'other-owner',
      `belongs to ${describeOwner(live)}. If that is you, pass --owner.`,
    );
  }
  if (change?.moved === 'git') {
    return aboutEntry(source, 'notice', 'not-pulled', 'changed only in git, so there is nothing to pull. Apply it.');
  }
  if (change?.moved === 'grafana' || options.force) return undefined;
  const story =
    change?.moved === 'both'
      ? 'changed both in git and in Grafana'
      : 'differs, and its marker does not say which side changed';
  return refuse(`${story}. "grafsync drift" shows how; --force takes Grafana's side of every field.`);
}

/** What may have changed in Grafana, and cannot be read from it. */
function unpullable(source: Source, state: Reading['state'], isTaken: boolean): Diagnostic[] {
  const { desired, live, change, attachments } = source;
  const found: Diagnostic[] = [];
  const secrets = change?.secrets ?? [];
  for (const { key } of secrets.filter(({ reason }) => reason === 'missing-in-grafana')) {
    const message = `no longer has secureJsonData.${key} in Grafana, and pull leaves secrets alone. Remove the key yourself, or apply it.`;
    found.push(aboutEntry(source, 'error', 'not-pulled', message, 'secureJsonData', key));
  }
  if (secrets.some(({ reason }) => reason === 'saved-outside-git')) {
    const message =
      "was saved in Grafana, which never shows a secret. If one was changed there, store it too: the next apply sends git's again.";
    found.push(aboutEntry(source, 'notice', 'not-pulled', message, 'secureJsonData'));
  }
  for (const key of isTaken && live ? storedSecretKeys(live) : []) {
    if (desired.secrets.has(key) || source.clears.includes(key) || isIgnored(desired, 'secureJsonData', key)) continue;
    const message = `has secureJsonData.${key} in Grafana, which never shows it. Declare a reference for it, or list it under ignore.`;
    found.push(aboutEntry(source, 'warning', 'undeclared-secret', message));
  }
  for (const { key, problems } of attachments.filter((one) => !state.attachments.get(one.key))) {
    found.push(...problems.map(({ code, message }) => aboutEntry(source, 'error', code, message, key)));
  }
  // Grafana's value stands in for one that was not read. So if it has changed, git seems to have moved with it.
  const seemsMovedWithIt = isTaken && change?.moved === 'both' && desired.unresolved.length > 0;
  if (seemsMovedWithIt || change?.reasons.includes('skipped-field-changed')) {
    const paths = desired.unresolved.map(fromPointer);
    const message = `has changed since its last apply, and ${paths.map(describePath).join(', ')} cannot be compared without its secret. "grafsync drift" with access to it tells.`;
    found.push(aboutEntry(source, 'error', 'not-pulled', message, ...(paths[0] ?? [])));
  }
  return found;
}
