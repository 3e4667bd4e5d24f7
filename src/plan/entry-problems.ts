import type { Code } from '../model/codes.js';
import { type DataSource, storedSecretKeys } from '../model/data-source.js';
import type { DesiredPlugin } from '../model/desired.js';
import type { Diagnostic, Severity } from '../model/diagnostic.js';
import { type Path, toPointer, valueAt } from '../model/json.js';
import { describeOwner, ownershipOf } from '../model/marker.js';
import { canonicalType, isWellFormedUid } from '../model/plugin-types.js';
import { MASK } from '../model/secret.js';
import { isAtLeast, type ServerFacts } from '../model/server-facts.js';
import { ATTACHMENTS, isPending } from './attachments/table.js';
import { aboutEntry, otherOrg } from './findings.js';
import { isIgnored, UNCLEARABLE_FIELDS } from './ignored.js';
import { leftOpen } from './left-open.js';
import { unmeantLosses } from './losses.js';
import { pluginFor, provides } from './plugins.js';
import { doubtfulAuthKey, MAX_NAME_BYTES, MAX_URL_BYTES, whyUnwritable } from './server-rules.js';
import { targetSettings } from './target.js';
import type { LiveState, PlannedEntry, PlanRules } from './types.js';

type Report = (severity: Severity, code: Code, message: string, ...path: Path) => void;

/** Grafana's own migration moves a `prometheus` source with this jsonData key to that plugin. */
const PROMETHEUS_MIGRATIONS = new Map([
  ['grafana-amazonprometheus-datasource', 'sigV4Auth'],
  ['grafana-azureprometheus-datasource', 'azureCredentials'],
]);

/** What can be said of one entry by itself. An error blocks the plan. */
export function entryProblems(
  entry: PlannedEntry,
  state: LiveState,
  rules: PlanRules,
  plugins: readonly DesiredPlugin[],
): Diagnostic[] {
  const found: Diagnostic[] = [];
  const report: Report = (...finding) => found.push(aboutEntry(entry, ...finding));

  const wrongOrg = otherOrg(entry.desired.orgId, state.orgId);
  if (wrongOrg) report('error', 'other-org', wrongOrg, 'orgId');
  for (const { key, problems } of entry.attachments) {
    for (const { code, message, path = [], isWarning } of problems) {
      const isSecret = entry.desired.sensitive.includes(toPointer([key, ...path]));
      const quoted = JSON.stringify(valueAt(entry.desired.attachments, key, ...path));
      report(
        isWarning ? 'warning' : 'error',
        code,
        isSecret ? message.replaceAll(quoted, MASK) : message,
        key,
        ...path,
      );
    }
  }
  if (entry.live) reportAgainstLive(entry, entry.live, state.server, rules, report);
  reportAgainstServer(entry, state.server, plugins, report);
  return [...found, ...unmeantLosses(entry), ...leftOpen(entry)];
}

function reportAgainstLive(
  entry: PlannedEntry,
  live: DataSource,
  server: ServerFacts,
  rules: PlanRules,
  report: Report,
): void {
  const { desired, change } = entry;
  if (ownershipOf(live, rules.owner) === 'foreign' && !rules.takeOver) {
    const wayOut = rules.owner === undefined ? 'Give that --owner if it is you' : 'Remove it from your files';
    report('error', 'other-owner', `belongs to ${describeOwner(live)}. ${wayOut}, or claim it with --take-over.`);
  }
  const unwritable = whyUnwritable(desired, live, server);
  const needsUpdate =
    entry.writesSource || entry.attachments.some((one) => isPending(one) && !ATTACHMENTS[one.key].ignoresReadOnly);
  if (unwritable && needsUpdate) {
    report('error', unwritable.code, `differs from git, but ${unwritable.why}. ${unwritable.wayOut}`);
  } else if (unwritable && !change) {
    report('notice', unwritable.code, `matches git. It gets no marker and no secrets, because ${unwritable.why}.`);
  }
  const migratedBy = PROMETHEUS_MIGRATIONS.get(live.type);
  if (migratedBy && desired.settings.type === 'prometheus' && valueAt(desired.settings.jsonData, migratedBy)) {
    report(
      'error',
      'prometheus-migration',
      `was migrated by Grafana, and undoing that would break its queries. Write "type: ${live.type}".`,
      'type',
    );
  }
  for (const field of UNCLEARABLE_FIELDS) {
    if (desired.settings[field] !== '' || live[field] === '' || isIgnored(desired, field)) continue;
    report(
      'notice',
      'cannot-clear',
      `keeps its ${field}, which Grafana's API cannot clear. Declare it, or list it under ignore.`,
    );
  }
  if (!change) return;

  const keepsSecrets = storedSecretKeys(live).some((key) => !entry.clears.includes(key));
  if (keepsSecrets && hostOf(live.url) !== hostOf(targetSettings(desired, live).url)) {
    report(
      'warning',
      'secrets-follow-url',
      'moves to another host, and Grafana will send its stored secrets there. Check that the host is yours.',
      'url',
    );
  }
  if (change.action !== 'update' && change.secrets.some(({ reason }) => reason === 'saved-outside-git')) {
    report(
      'warning',
      'saved-outside-git',
      'was saved outside git, as its ignore list allows. Its secrets may have changed too, so apply sends them again.',
    );
  }
}

function reportAgainstServer(
  entry: PlannedEntry,
  server: ServerFacts,
  listed: readonly DesiredPlugin[],
  report: Report,
): void {
  const { desired, live, uid, type } = entry;
  const authKey = server.isAmg ? doubtfulAuthKey(desired) : undefined;
  if (authKey) {
    report(
      'warning',
      'amg-auth-type',
      `has an ${authKey} that Amazon Managed Grafana may refuse at query time. Use ec2_iam_role, the workspace's own role, or keys.`,
      'jsonData',
      authKey,
    );
  }
  if (!entry.writesSource) return;

  const isMissing = server.plugins && !server.plugins.has(type) && !server.plugins.has(canonicalType(type));
  if (isMissing && type !== live?.type && !listed.some((plugin) => provides(plugin, type))) {
    const id = desired.sensitive.includes('/type') ? MASK : pluginFor(type);
    report(
      'warning',
      'plugin-not-installed',
      `needs the plugin "${type}", which is not installed. Check the type's spelling, or have apply install it with this line in grafsync.yaml: plugins: [${id}]`,
      'type',
    );
  }
  const grafana = `Grafana ${server.version?.join('.')}`;
  if (!live && !isWellFormedUid(uid) && isAtLeast(server, 12)) {
    report(
      'error',
      'uid-rejected',
      `has a uid that ${grafana} rejects. Use 1 to 40 letters, digits, "-" and "_".`,
      'uid',
    );
  }
  for (const [field, limit] of [
    ['name', MAX_NAME_BYTES],
    ['url', MAX_URL_BYTES],
  ] as const) {
    if (Buffer.byteLength(desired.settings[field]) <= limit || !isAtLeast(server, 10, 1)) continue;
    report('error', 'too-long', `has a ${field} that ${grafana} rejects. Shorten it to ${limit} bytes.`, field);
  }
}

/** SQL sources give `host:port`, and SQL Server `host\instance;options`, without a scheme. */
function hostOf(url: string): string {
  const absolute = url.includes('://') ? url : `http://${url}`;
  // Parsers disagree about a backslash, so such a URL counts as one host only with itself.
  return URL.canParse(absolute) && !url.includes('\\') ? new URL(absolute).hostname.toLowerCase() : url;
}
