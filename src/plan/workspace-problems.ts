import { count, type Diagnostic, notice, warning } from '../model/diagnostic.js';
import { toPointer } from '../model/json.js';
import { describeOwner, ownershipOf } from '../model/marker.js';
import { groupBy } from '../model/memo.js';
import { canonicalType } from '../model/plugin-types.js';
import { MASK } from '../model/secret.js';
import { attachmentLinks, sideOf } from './attachments/table.js';
import { aboutEntry } from './findings.js';
import { inOrderOfWriting } from './order.js';
import { AMG_MAX_DATA_SOURCES } from './server-rules.js';
import { declaredDefault } from './target.js';
import type { LiveState, Plan, PlanRules } from './types.js';
import { findLinks } from './usage/links.js';
import { named } from './usage/reference.js';
import { Transition } from './usage/transition.js';

const MAX_RENAME_CANDIDATES = 3;

/** What can be said only of all entries together. An error blocks the plan. */
export function workspaceProblems(plan: Plan, state: LiveState, rules: PlanRules): Diagnostic[] {
  return [
    ...takenIdentities(plan, state),
    ...takenDefault(plan, state, rules),
    ...firstDefault(plan, state),
    ...danglingLinks(plan, state),
    ...likelyRenames(plan),
    ...sizeWarnings(plan, state),
    ...untrackedSecrets(plan),
    ...skippedChecks(state),
  ];
}

function takenIdentities({ entries, deletes }: Plan, { sources }: LiveState): Diagnostic[] {
  // A matched source gives up its name unless its own entry declares it, and no two entries share a name.
  const leaving = new Set([...entries, ...deletes].map(({ live }) => live?.uid));
  const keptNames = new Map(sources.filter(({ uid }) => !leaving.has(uid)).map((source) => [source.name, source]));
  const takenUids = new Set(entries.map(({ desired, live }) => desired.uid ?? live?.uid));

  return entries.flatMap((entry) => {
    const holder = keptNames.get(entry.desired.settings.name);
    if (holder) {
      const wayOut = `To manage that one, write "uid: ${holder.uid}", under overrides if other workspaces share the entry. Otherwise rename one of them, or list that uid under deleteDatasources.`;
      return [
        aboutEntry(
          entry,
          'error',
          'name-taken',
          `is already the name of the data source with uid ${holder.uid}. ${wayOut}`,
          'name',
        ),
      ];
    }
    if (entry.live || entry.desired.uid !== undefined || !takenUids.has(entry.uid)) return [];
    return [
      aboutEntry(
        entry,
        'error',
        'uid-taken',
        `has no uid, and the one derived from its name (${entry.uid}) is another entry's. Give it a uid.`,
      ),
    ];
  });
}

function takenDefault({ entries }: Plan, { sources, mayBeCut }: LiveState, rules: PlanRules): Diagnostic[] {
  const taker = entries.find((entry) => declaredDefault(entry) === true && entry.writesSource);
  if (!taker || rules.takeOver) return [];
  const holders = sources.filter(({ isDefault }) => isDefault);
  const foreign = holders.find((holder) => holder.uid !== taker.uid && ownershipOf(holder, rules.owner) === 'foreign');
  if (!foreign && (!mayBeCut || holders.length > 0)) return [];
  const holder = foreign
    ? `"${foreign.name}", which belongs to ${describeOwner(foreign)}`
    : "a source beyond the end of Grafana's list";
  return [
    aboutEntry(
      taker,
      'error',
      'other-owner',
      `would take the default from ${holder}. Remove isDefault, or pass --take-over.`,
      'isDefault',
    ),
  ];
}

function firstDefault({ entries }: Plan, { sources }: LiveState): Diagnostic[] {
  const [declining] = entries;
  if (sources.length > 0 || !declining || declaredDefault(declining) !== false) return [];
  const [first] = inOrderOfWriting(entries);
  if (!first || declaredDefault(first) !== undefined) return [];
  const message = `becomes the default in place of "${declining.desired.settings.name}", because Grafana 10.4 and later make an empty workspace's first source the default. To choose, give an entry "isDefault: true".`;
  return [aboutEntry(first, 'notice', 'repointed', message)];
}

function danglingLinks(plan: Plan, state: LiveState): Diagnostic[] {
  const [{ entries, deletes }, { sources, mayBeCut }] = [plan, state];
  if (mayBeCut) return [];
  let transition: Transition | undefined;
  // A link that this very plan breaks is for the guards to report.
  const leadsNowhere = (target: string) => {
    const { before, after } = (transition ??= new Transition(plan, state));
    return [after, before].every((workspace) => workspace.resolve(named(target)).length === 0);
  };
  const existing = new Set([...sources, ...entries].map(({ uid }) => uid));
  const deleted = new Set(deletes.map(({ live }) => live.uid));

  return entries.flatMap((entry) => {
    const { settings, sensitive, attachments } = entry.desired;
    const links = findLinks(settings.jsonData)
      .filter(({ isUidKey, target, path }) => isUidKey && !sensitive.includes(toPointer(path)) && leadsNowhere(target))
      .map(({ target, path }) =>
        aboutEntry(
          entry,
          'warning',
          'dangling-link',
          `links to the uid "${target}", which is neither in git nor in Grafana. Correct the uid, or declare that data source.`,
          ...path,
        ),
      );
    // Grafana refuses to create an attachment without its target, and hides it when the target is deleted.
    const linked = new Set(attachmentLinks(sideOf(entry.attachments, 'before')).map(({ uid }) => uid));
    const targets = attachmentLinks(attachments)
      .filter(({ uid }) => deleted.has(uid) || !(existing.has(uid) || linked.has(uid)))
      .map(({ uid, path, noun }) => {
        const shown = sensitive.includes(toPointer(path)) ? MASK : uid;
        const problem = `has a ${noun} to the uid "${shown}", which will not exist. Declare that data source, or remove the ${noun}.`;
        return aboutEntry(entry, 'error', 'missing-target', problem, ...path);
      });
    return [...links, ...targets];
  });
}

function likelyRenames({ entries, deletes, bystanders }: Plan): Diagnostic[] {
  const leaving = [...deletes.map(({ change }) => change), ...bystanders.filter(({ action }) => action === 'orphan')];
  const candidates = groupBy(leaving, ({ type }) => canonicalType(type));
  return entries.flatMap((entry) => {
    const alike = entry.live ? undefined : candidates.get(canonicalType(entry.type));
    if (!alike) return [];
    const olds = alike.slice(0, MAX_RENAME_CANDIDATES).map(({ name, uid }) => `"${name}" (uid: ${uid})`);
    return [
      aboutEntry(
        entry,
        'warning',
        'likely-rename',
        `is new, while ${olds.join(' or ')} of the same type has left git. Renamed? Then add that uid, so that dashboards keep working.`,
      ),
    ];
  });
}

function sizeWarnings({ entries }: Plan, { sources, server, mayBeCut }: LiveState): Diagnostic[] {
  const creates = entries.filter(({ live }) => !live).length;
  const found: Diagnostic[] = [];
  // Deletes run last, so they make no room.
  if (server.isAmg && creates > 0 && sources.length + creates > AMG_MAX_DATA_SOURCES) {
    const message = `This plan takes the workspace to ${sources.length + creates} data sources, past Amazon Managed Grafana's fixed quota of 2,000. Delete some first, or use another workspace.`;
    found.push(warning('amg-quota', message));
  }
  if (mayBeCut) {
    const message =
      'Grafana cuts its list at 5,000 data sources. The declared ones were looked up singly, but orphans and unmanaged sources may be missing here. Raise datasource_limit in grafana.ini.';
    found.push(warning('list-cut', message));
  }
  return found;
}

function untrackedSecrets({ entries }: Plan): Diagnostic[] {
  const resent = entries.filter(({ change }) => change?.secrets.some(({ reason }) => reason === 'untracked')).length;
  if (resent === 0) return [];
  const message = `Every apply sends the secrets of ${count(resent, 'data source')} again, because their rotation cannot be seen. To stop that, set GRAFSYNC_FINGERPRINT_KEY, or keep them in Secrets Manager, SSM or Vault KV v2.`;
  return [notice('untracked-secrets', message)];
}

function skippedChecks({ server: { unanswered = [] } }: LiveState): Diagnostic[] {
  return unanswered.map(({ fact, why }) =>
    notice(
      'check-skipped',
      `Grafana did not tell its ${fact}, so the plan may hold what this server refuses or cannot run. ${why}`,
    ),
  );
}
