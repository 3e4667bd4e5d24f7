import type { Team, TeamRules } from '../../model/access.js';
import { compareText, listAt, textAt } from '../../model/json.js';
import { MASK } from '../../model/secret.js';
import type { Attachment, AttachmentWrite, Problem } from './attachment.js';
import { readEachSource } from './each-source.js';
import { type DirectoryRoutes, findTeam, requireSight } from './names.js';

export interface LabelRuleRoutes {
  directory: DirectoryRoutes;
  labelRules: {
    get(uid: string): Promise<TeamRules[] | undefined>;
    put(uid: string, all: readonly TeamRules[]): Promise<void>;
  };
}

/** As in a file. A team's rules are alternatives, so their order means nothing. */
type Item = { rules: string[]; team: string };

export const labelRules: Attachment<LabelRuleRoutes, TeamRules[], Team[]> = {
  noun: 'label rule',
  unsupportedCode: 'unsupported',
  offeredBy: 'It takes Grafana Enterprise or Cloud, 11.5 or later.',

  async read({ labelRules: routes, directory }, uids, declared) {
    const bySource = await readEachSource(
      uids,
      (uid) => routes.get(uid),
      (all) => all.length > 0,
    );
    if (!bySource) return undefined;
    if (bySource.size === 0 && declared.flat().length === 0) return { bySource, context: [] };
    requireSight(await directory.standing(), 'label rules', 'teams');
    return { bySource, context: await directory.teams() };
  },

  describe: byName,

  compare(value, live = [], { uid, settings }, teams) {
    const held = byName(live, teams);
    const items = listAt(value).map((item) => ({
      rules: tidy(listAt(item, 'rules').map((rule) => textAt(rule))),
      team: textAt(item, 'team'),
    }));
    const problems: Problem[] = [];
    const toSend = items.flatMap(({ team: name, rules }, index): TeamRules[] => {
      if (name === MASK) return [];
      const team = findTeam(teams, name, [index, 'team']);
      if ('problem' in team) problems.push(team.problem);
      else if (items.findIndex((other) => other.team === name) < index)
        problems.push({ code: 'bad-value', path: [index], message: 'has label rules for one team twice. Join them.' });
      else return [{ team: team.found.uid ? { teamUid: team.found.uid } : { teamId: String(team.found.id) }, rules }];
      return [];
    });

    const wanted = items.map((item) => held.find((found) => fitsMasked(item, found, items)) ?? item);
    const wantedFor = (found: Item) => wanted.find(({ team }) => team === found.team);
    const staying = held.filter(wantedFor);
    const differs = !areEqual(wanted, held);
    // Grafana seems to store the source's user in each rule.
    const isStale = wanted.length > 0 && settings?.live.basicAuthUser !== settings?.target.basicAuthUser;
    const write = replacement(uid, toSend, teams);
    return {
      declared: wanted,
      before: [...staying, ...held.filter((found) => !wantedFor(found))],
      after: [
        ...staying.flatMap((found) => wantedFor(found) ?? []),
        ...wanted.filter(({ team }) => held.every((found) => found.team !== team)),
      ],
      writes: differs ? [write] : isStale ? [{ ...write, hasLanded: () => Promise.resolve(false) }] : [],
      problems,
      // A team without rules sees everything, and one more alternative shows more. No rule is known to imply another.
      widensAccess: held.some((found) => JSON.stringify(found) !== JSON.stringify(wantedFor(found))),
    };
  },
};

function tidy(rules: readonly string[]): string[] {
  return [...new Set(rules)].sort();
}

/** The rule of a deleted team stays in Grafana, binds nobody and cannot be sent again, so it is left out. */
function byName(all: readonly TeamRules[], teams: readonly Team[]): Item[] {
  const rulesOf = ({ id, uid }: Team) =>
    all.flatMap(({ team, rules }) =>
      ('teamUid' in team ? team.teamUid === uid : team.teamId === String(id)) ? rules : [],
    );
  return teams
    .map((team) => ({ rules: tidy(rulesOf(team)), team: team.name }))
    .filter(({ rules }) => rules.length > 0)
    .sort((a, b) => compareText(a.team, b.team));
}

function areEqual(these: readonly Item[], those: readonly Item[]): boolean {
  const text = (items: readonly Item[]) => JSON.stringify(items.toSorted((a, b) => compareText(a.team, b.team)));
  return text(these) === text(those);
}

/** With secrets skipped, any value fits the mask, and several masks have become one. */
function fitsMasked(item: Item, found: Item, all: readonly Item[]): boolean {
  const fitsTeam = item.team === MASK ? all.every(({ team }) => team !== found.team) : item.team === found.team;
  const known = item.rules.filter((rule) => rule !== MASK);
  const fitsCount =
    known.length < item.rules.length ? found.rules.length > known.length : found.rules.length === known.length;
  return fitsTeam && fitsCount && known.every((rule) => found.rules.includes(rule));
}

function replacement(uid: string, all: TeamRules[], teams: readonly Team[]): AttachmentWrite<LabelRuleRoutes> {
  const hasLanded = async (routes: LabelRuleRoutes) =>
    areEqual(byName((await routes.labelRules.get(uid)) ?? [], teams), byName(all, teams));
  return {
    savesSource: true,
    hasLanded,
    async send(routes) {
      await routes.labelRules.put(uid, all);
      return (await hasLanded(routes)) ? [] : ['the label rules'];
    },
  };
}
