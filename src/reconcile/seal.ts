import { createHash, scryptSync } from 'node:crypto';
import { type DataSource, storedSecretKeys } from '../model/data-source.js';
import { compareText, type JsonObject, forEachLeaf, valueAt } from '../model/json.js';
import { maskSource } from '../model/masking.js';
import { MARKER_KEY } from '../model/plugin-types.js';
import { comparableCorrelation } from '../plan/correlations.js';
import { comparable } from '../plan/diff.js';
import { sensitivePointers } from '../plan/documents.js';
import { declaredDefault } from '../plan/target.js';
import type { PlannedEntry } from '../plan/types.js';
import type { Planned } from './planning.js';

const NAMES_SHOWN = 5;

/** A label and its digest. */
type Digests = [string, string][];

/** Enough of a plan to tell later whether it still holds, and nothing from which a secret can be read. */
export type Seal = {
  name: string;
  url: string;
  orgId: number;
  rules: JsonObject;
  desired: Digests;
  live: Digests;
  /** One slow, salted hash over all masked live values. Empty when there are none. */
  maskedLive: string;
};

export function sealPlan({ workspace, session, rules, state, plan }: Planned, salt: string): Seal {
  const { redactor } = workspace.services;
  const digests = (items: [string, unknown][]): Digests =>
    items
      .map(([label, content]): [string, string] => {
        const shown = JSON.stringify(redactor.scrubFields(content, ['name', 'uid', 'type', 'checks', 'correlations']));
        return [redactor.scrub(label), createHash('sha256').update(salt).update(shown).digest('hex')];
      })
      .sort(([a, x], [b, y]) => compareText(a, b) || compareText(x, y));

  const hidden: string[] = [];
  const touched = [
    ...plan.entries,
    ...plan.deletes.map(({ live }) => ({ live, desired: undefined, correlations: undefined })),
  ];
  const live = touched.flatMap(({ live: source, desired, correlations }): [string, unknown][] => {
    if (!source) return [];
    const settings = comparable(source);
    const masked = maskSource(settings, sensitivePointers(desired, source));
    forEachLeaf(settings, (leaf, path) => {
      if (leaf !== valueAt(masked, ...path)) hidden.push(JSON.stringify([source.uid, path, leaf]));
    });
    const pending =
      correlations && [correlations.add, correlations.remove].map((list) => list.map(comparableCorrelation));
    return [[source.uid, { ...masked, ...bookkeeping(source), correlations: pending }]];
  });
  if (plan.entries.some((entry) => declaredDefault(entry) === true)) {
    live.push([
      'the default',
      {
        uid: state.sources
          .filter(({ isDefault }) => isDefault)
          .map(({ uid }) => uid)
          .sort(),
      },
    ]);
  }

  return {
    name: workspace.name,
    url: redactor.scrub(session.url),
    orgId: state.orgId,
    rules: { ...rules, owner: rules.owner ?? null },
    desired: digests(plan.entries.map((entry) => [entry.uid, desiredContent(entry)])),
    live: digests(live),
    maskedLive: hidden.length === 0 ? '' : scryptSync(hidden.sort().join('\n'), salt, 32).toString('hex'),
  };
}

function bookkeeping(source: DataSource) {
  const { id, version, readOnly, jsonData } = source;
  return { id, version, readOnly, marker: jsonData[MARKER_KEY], secrets: storedSecretKeys(source) };
}

/** A secret counts by where it comes from, so that a rotation does not make a plan stale. */
function desiredContent({ desired }: PlannedEntry) {
  const { settings, sensitive, isDefault, protect, ignore, checks, references } = desired;
  return {
    ...maskSource(comparable({ ...settings, isDefault: false }), sensitive),
    isDefault: isDefault ?? null,
    protect,
    ignore,
    checks,
    references: Object.entries(references).sort(([a], [b]) => compareText(a, b)),
    correlations: desired.correlations?.map(comparableCorrelation),
  };
}

/** What moved between two seals, each as a clause. Empty when the plan still holds. */
export function describeMoves(was: Seal, is: Seal): string[] {
  if (was.url !== is.url || was.orgId !== is.orgId) {
    return [`the workspace was ${was.url} (organisation ${was.orgId}) and is now ${is.url} (organisation ${is.orgId})`];
  }
  const rules = Object.keys(was.rules).filter((rule) => was.rules[rule] !== is.rules[rule]);
  const desired = differing(was.desired, is.desired);
  const live = differing(was.live, is.live);
  return [
    rules.length > 0 && `the options changed (${rules.join(', ')})`,
    desired !== '' && `the desired state changed (${desired})`,
    live !== '' && `the live content changed (${live})`,
    desired === '' && live === '' && was.maskedLive !== is.maskedLive && 'the live content changed (a masked field)',
  ].filter((move) => move !== false);
}

function differing(was: Digests, is: Digests): string {
  const onlyIn = (these: Digests, those: Digests) => {
    const known = new Set(those.map((pair) => pair.join(' ')));
    return these.filter((pair) => !known.has(pair.join(' '))).map(([label]) => label);
  };
  const labels = [...new Set([...onlyIn(was, is), ...onlyIn(is, was)])].sort();
  const rest = labels.length > NAMES_SHOWN ? ` and ${labels.length - NAMES_SHOWN} more` : '';
  return labels.slice(0, NAMES_SHOWN).join(', ') + rest;
}
