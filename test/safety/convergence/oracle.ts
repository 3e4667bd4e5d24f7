// What apply must make of a world, and what must block it, by the manual alone. It imports nothing of the product.
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { expectedAccess, offers } from './access.js';
import {
  contentsOf,
  expectedSecrets,
  expectedSettings,
  ignores,
  losesIgnoredItem,
  settingsIn,
  without,
} from './expected-rows.js';
import type { Entry, LiveSource, World } from './worlds.js';

interface Pair {
  entry: Entry;
  live: LiveSource | undefined;
  uid: string;
  /** What git says of the default flag. */
  flag: boolean | undefined;
}

function pairUp({ entries, live }: World): Pair[] {
  const found = new Map(entries.map((entry) => [entry, live.find(({ uid }) => uid === entry.uid)]));
  const derived = ({ name }: Entry) => `P${createHash('sha256').update(name).digest('hex').slice(0, 16).toUpperCase()}`;
  const free = () => live.filter((row) => ![...found.values()].includes(row));
  for (const fits of [(entry, row) => entry.name === row.name, (entry, row) => derived(entry) === row.uid]) {
    for (const entry of entries.filter((one) => !one.uid && !found.get(one)))
      found.set(
        entry,
        free().find((row) => fits(entry, row)),
      );
  }
  return [...found].map(([entry, row]) => ({
    entry,
    live: row,
    uid: row?.uid ?? entry.uid ?? derived(entry),
    flag: row && ignores(entry, 'isDefault') ? undefined : entry.isDefault,
  }));
}

export class Oracle {
  readonly #world: World;
  readonly pairs: Pair[];
  readonly deleted: LiveSource[];
  /** Neither declared nor deleted. */
  readonly kept: LiveSource[];
  /** The uids that exist afterwards. */
  readonly uids: string[];

  constructor(world: World) {
    this.#world = world;
    this.pairs = pairUp(world);
    const rest = world.live.filter((row) => !this.pairs.some(({ live }) => live === row));
    const isPruned = (row: LiveSource) => world.rules.prune && row.marker === 'ours';
    this.deleted = rest.filter((row) => row.marker !== 'protected' && (this.#itemsFor(row)[0] || isPruned(row)));
    this.kept = rest.filter((row) => !this.deleted.includes(row));
    this.uids = [...this.pairs, ...this.kept].map(({ uid }) => uid);
  }

  /** The codes of all that blocks the plan. */
  blocks(): string[] {
    const { entries, rules } = this.#world;
    const { deleted, pairs } = this;
    const reasons = [
      {
        'too-many-deletes': deleted.length > rules.maxDeletes,
        'nothing-declared': deleted.length > 0 && entries.length === 0 && !rules.allowEmpty,
      },
      ...deleted.map((row) => ({
        'other-owner': row.marker === 'theirs',
        'read-only': row.readOnly && row.marker !== 'theirs',
        'in-use': !rules.allowInUse && !this.#itemsFor(row).some((item) => item.allowInUse) && this.#isUsed(row),
      })),
      ...pairs.map((pair) => this.#blocksOf(pair)),
    ];
    return [...new Set(reasons.flatMap((found) => Object.keys(found).filter((code) => found[code])))].sort();
  }

  /** No plan can know that the server is on MySQL, so there a name that differs only by case fails in apply. */
  get clashesByCase(): boolean {
    const clashes = ({ entry }: Pair) => this.kept.some(({ name }) => name.toLowerCase() === entry.name.toLowerCase());
    return this.#world.server.caseInsensitiveNames && this.pairs.some(clashes);
  }

  /** Grafana hides a correlation whose target is missing. A plan sees it only once that is created. */
  get revivesCorrelation(): boolean {
    const created = this.pairs.filter(({ live }) => !live).map(({ uid }) => uid);
    return this.#world.live.some((row) => row.correlations.some(({ targetUID }) => created.includes(targetUID)));
  }

  /** By uid. A default flag that nothing fixes is undefined. */
  rows() {
    const { live: all } = this.#world;
    const winner = this.pairs.find(({ flag }) => flag);
    const flagOf = (row: LiveSource | undefined) => {
      // Grafana may make the first source of a workspace the default, and a write to one of two defaults clears the other.
      const isOpen = row ? all.some((other) => other !== row && other.isDefault) : this.deleted.length === all.length;
      return isOpen && row?.isDefault !== false ? undefined : (row?.isDefault ?? false);
    };
    const shown = (row: LiveSource | undefined) => contentsOf(this.#visible(row, this.uids));
    const declared = this.pairs.map((pair) => {
      const { entry, live, uid, flag } = pair;
      // If a run stops before it takes an unasked default off a new source, an ignored flag stays as it is.
      const isDefault = winner ? pair === winner : ((ignores(entry, 'isDefault') ? undefined : flag) ?? flagOf(live));
      const correlations = entry.correlations ? contentsOf(entry.correlations) : shown(live);
      const [settings, secrets] = [expectedSettings(entry, live), expectedSecrets(entry, live)];
      return [uid, { settings, secrets, isDefault, correlations }] as const;
    });
    const others = this.kept.map((row) => {
      const rest = { isDefault: winner ? false : flagOf(row), correlations: shown(row) };
      return [row.uid, { settings: settingsIn(row), secrets: row.secureJsonData, ...rest }] as const;
    });
    return Object.fromEntries([...declared, ...others]);
  }

  /** By uid: the access that each declared or kept source had, and must have. */
  access() {
    const hasGrants = offers(this.#world.server, '').grants;
    return [
      ...this.pairs.map(({ uid, entry, live }) => ({
        uid,
        was: live?.held,
        declared: expectedAccess(entry, live?.held, hasGrants),
      })),
      ...this.kept.map(({ uid, held }) => ({ uid, was: held, declared: held })),
    ];
  }

  #itemsFor({ uid, name }: LiveSource) {
    return this.#world.deletions.filter((item) => (item.uid ?? uid) === uid && (item.name ?? name) === name);
  }

  #visible(row: LiveSource | undefined, uids = this.#world.live.map(({ uid }) => uid)) {
    return (row?.correlations ?? []).filter(({ targetUID }) => !targetUID || uids.includes(targetUID));
  }

  #isUsed({ uid, name, type }: LiveSource) {
    const hasSuccessor = this.pairs.some(({ entry }) => entry.name === name && entry.type === type);
    const lists = [
      ...this.pairs.map(({ entry, live }) => entry.correlations ?? live?.correlations ?? []),
      ...this.kept.map(({ correlations }) => correlations),
    ];
    return (
      this.#world.dashboards.some((panel) => panel.uid === uid || (panel.name === name && !hasSuccessor)) ||
      lists.flat().some(({ targetUID }) => targetUID === uid)
    );
  }

  #blocksOf(pair: Pair) {
    const { entry, live, uid, flag } = pair;
    const { server } = this.#world;
    const held = contentsOf(this.#visible(live));
    const wanted = entry.correlations ? contentsOf(entry.correlations) : held;
    const [added, removed] = [without(wanted, held), without(held, wanted)];
    const rivals = this.#world.live.filter((row) => flag && row.isDefault && row !== live);
    const givesUp = (row: LiveSource) => this.pairs.some((other) => other.live === row && other.flag === false);
    const lacksSecret = (key: string) => !ignores(entry, `secureJsonData.${key}`) && !live?.secureJsonData[key];
    const sourceDiffers =
      !live ||
      !isDeepStrictEqual(expectedSettings(entry, live), settingsIn(live)) ||
      (flag ?? live.isDefault) !== live.isDefault ||
      !rivals.every(givesUp) ||
      Object.keys(entry.secureJsonData).some(lacksSecret);
    const rulesDiffer = live && !isDeepStrictEqual(expectedAccess(entry, live.held, true).rules, live.held.rules);
    const isNameTaken = this.kept.some(({ name }) => name === entry.name);
    const locks = live?.hasProvisionedCorrelations && server.grafanaVersion !== '9.4';
    return {
      'other-owner': live?.marker === 'theirs' || (sourceDiffers && rivals.some(({ marker }) => marker === 'theirs')),
      'read-only':
        (live?.readOnly && (sourceDiffers || rulesDiffer || added[0] || removed[0])) || (locks && removed[0]),
      'name-taken': isNameTaken,
      'uid-taken':
        !live && !entry.uid && !isNameTaken && this.pairs.some((other) => other !== pair && other.uid === uid),
      'missing-target': entry.correlations?.some(({ targetUID }) => targetUID && !this.uids.includes(targetUID)),
      'correlations-unsupported': Number(server.grafanaVersion) < 11 && added.some((one) => one.includes('external')),
      'bad-value': live && losesIgnoredItem(entry, live),
    };
  }
}
