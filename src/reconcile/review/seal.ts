import { createHash, scryptSync } from 'node:crypto';
import { type DataSource, storedSecretKeys } from '../../model/data-source.js';
import { compareText, type Json, type JsonObject, mapLeaves, toPointer, valueAt } from '../../model/json.js';
import { hiddenAt, maskSource } from '../../model/masking.js';
import { MARKER_KEY } from '../../model/plugin-types.js';
import { MASK } from '../../model/secret.js';
import { comparable, withoutEmpty } from '../../plan/diff.js';
import { describeLive } from '../../plan/documents.js';
import { declaredDefault } from '../../plan/target.js';
import type { LiveState, PlannedEntry } from '../../plan/types.js';
import type { Planned } from '../observe/planning.js';

const STORE_REFERENCE = /\$__(?!file\{)\w+\{/;
export const THE_DEFAULT = 'the default';
export const THE_PLUGINS = 'the plugins';

/** A label and its digest. */
export type Digests = [string, string][];

/** Enough of a plan to tell later whether it still holds, and nothing from which a secret can be read. */
export type Seal = {
  name: string;
  url: string;
  orgId: number;
  rules: JsonObject;
  /** One slow, salted hash over the real values of each side. These decide, whatever is masked. */
  wholeDesired: string;
  wholeLive: string;
  /** For each source, a digest of what may be shown of it. These only help to name what moved. */
  desired: Digests;
  live: Digests;
  /** The fields that skipped secrets left unresolved, and so unreviewed. */
  unresolved: string[];
};

/** One source's part in a side of the seal. */
interface Sealed {
  uid: string;
  real: JsonObject;
  shown: JsonObject;
}

/** To compare with an earlier seal, leave out that seal's `unresolved`. */
export function sealPlan(planned: Planned, salt: string, leaveOut: readonly string[] = []): Seal {
  const {
    plan,
    workspace: { pseudonyms },
  } = planned;
  const labelOf = (uid: string, pointer = '') => pseudonyms.of('uid', uid) + pointer;
  const unresolved = plan.entries.flatMap(({ uid, desired }) =>
    desired.unresolved.map((pointer) => labelOf(uid, pointer)),
  );
  const unreviewed = new Set([...unresolved, ...leaveOut]);
  const desired = plan.entries.map((entry) =>
    sealDesired(entry, (pointer) => unreviewed.has(labelOf(entry.uid, pointer))),
  );
  const live = sealLive(planned);
  desired.push(...sealPlugins(plan.plugins.map(({ id, version = '' }) => [id, version])));
  live.push(...sealPlugins(plan.plugins.map(({ id, installed = null }) => [id, installed])));

  const whole = (side: Sealed[]) =>
    slowHash(
      side.map(({ uid, real }) => JSON.stringify([uid, real])),
      salt,
    );
  const digests = (side: Sealed[]): Digests =>
    side
      .map(({ uid, shown }): [string, string] => {
        const text = JSON.stringify(pseudonyms.show({ ...shown, uid }));
        return [labelOf(uid), createHash('sha256').update(salt).update(text).digest('hex')];
      })
      .sort(([a], [b]) => compareText(a, b));
  return {
    ...placeOf(planned),
    wholeDesired: whole(desired),
    wholeLive: whole(live),
    desired: digests(desired),
    live: digests(live),
    unresolved,
  };
}

export function placeOf({ workspace, session, state, rules }: Planned) {
  return {
    name: workspace.name,
    url: session.url,
    orgId: state.orgId,
    rules: { ...rules, owner: rules.owner ?? null, targets: rules.targets.toSorted().join(' ') },
  };
}

export function slowHash(values: string[], salt: string): string {
  return scryptSync(values.sort().join('\n'), salt, 32).toString('hex');
}

/**
 * So that a rotation makes no plan stale, two things count by where they come from: what a reference puts in a secret's
 * place, and what a store fills in, unless that is where the secrets are sent.
 */
function sealDesired({ uid, desired }: PlannedEntry, isUnreviewed: (pointer: string) => boolean): Sealed {
  const { settings, attachments, checks, sensitive, references, secrets } = desired;
  const fields = { ...settings, ...attachments, checks };
  const withoutSecrets = maskSource(fields);
  const reviewed = mapLeaves(fields, (leaf, path) => {
    const pointer = toPointer(path);
    const origin = references[pointer];
    if (origin === undefined) return leaf;
    const isRotated = pointer !== '/url' && STORE_REFERENCE.test(origin);
    const around = isRotated || isUnreviewed(pointer) ? MASK : (valueAt(withoutSecrets, ...path) ?? null);
    return around === leaf && leaf !== MASK ? leaf : [around, origin];
  });
  const origins = [...secrets.keys()].sort().map((key) => [key, references[toPointer(['secureJsonData', key])] ?? '']);
  const rest = {
    isDefault: desired.isDefault ?? null,
    protect: desired.protect,
    ignore: desired.ignore.map(toPointer),
    origins,
  };
  // Unlike any other empty value, an empty attachment says something.
  const declaredKeys = Object.keys(attachments).sort();
  const literals = [...secrets.keys()].sort().map((key) => secrets.get(key)?.literal?.reveal() ?? null);
  return {
    uid,
    real: withoutEmpty({ ...reviewed, ...rest, declaredKeys, literals }),
    shown: withoutEmpty({ ...maskSource(fields, hiddenAt(sensitive)), ...rest, references, declaredKeys }),
  };
}

/** Only those that change: if any other moves, it comes to be among them or stays of no concern. */
function sealPlugins(plugins: Json[]): Sealed[] {
  return plugins.length > 0 ? [{ uid: THE_PLUGINS, real: { plugins }, shown: { plugins } }] : [];
}

/** The sources that the plan rests on. */
function sealLive({ plan: { entries, deletes }, state, desired: { scrub } }: Planned): Sealed[] {
  const touched = [...entries, ...deletes.map(({ live }) => ({ live, desired: undefined, attachments: [] }))];
  const verdicts = new Map(deletes.map(({ live, change }) => [live.uid, change.usage?.status ?? null]));
  const sealed = touched.flatMap(({ live, desired, attachments }): Sealed[] => {
    if (!live) return [];
    // --allow-in-use covers the use that was reviewed, and not one that has come since.
    const usage = verdicts.get(live.uid) ?? null;
    // Their order follows how they were paired with git's, which skipped secrets can change.
    const items = attachments.flatMap(({ before }) => [before].flat().map((item) => JSON.stringify(item))).sort();
    return [
      {
        uid: live.uid,
        real: { ...comparable(live), ...bookkeeping(live), items, usage },
        shown: { ...describeLive(live, scrub, desired), ...bookkeeping(live), items: items.length, usage },
      },
    ];
  });
  const holders = defaultHolders(entries, state.sources);
  return holders
    ? [...sealed, { uid: THE_DEFAULT, real: { holders }, shown: { holders: holders.map((uid) => ({ uid })) } }]
    : sealed;
}

export function bookkeeping(source: DataSource): JsonObject {
  const { id, version, readOnly, jsonData } = source;
  const marker = jsonData[MARKER_KEY];
  return { id, version, readOnly, ...(marker !== undefined && { marker }), secrets: storedSecretKeys(source) };
}

/** Who has the flag matters only to a plan that declares a default. */
export function defaultHolders(entries: readonly PlannedEntry[], sources: LiveState['sources']): string[] | undefined {
  if (!entries.some((entry) => declaredDefault(entry) === true)) return undefined;
  return sources
    .filter(({ isDefault }) => isDefault)
    .map(({ uid }) => uid)
    .sort();
}
