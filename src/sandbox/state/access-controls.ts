import type { Grantee } from './grant-table.js';
import type { OrgState } from './org-state.js';
import type { Person, Team } from './people.js';
import type { CacheSettings } from './rows.js';

/** Here a grantee is written as `team:SRE`, `role:Viewer`, `user:admin` or `serviceAccount:reports`. */
export interface AccessControls {
  addTeam(name: string): Team;
  /** Its grants go with it, and its label rules stay. */
  removeTeam(name: string): void;
  addUser(login: string, email?: string): Person;
  addServiceAccount(name: string): Person;
  /** The level of each managed grant. */
  grants(uid: string): Record<string, string>;
  /** An empty level removes it. With the uid `*`, every source inherits it. */
  grant(uid: string, grantee: string, level: string): void;
  /** By the team's name. */
  labelRules(uid: string): Record<string, string[]>;
  setLabelRules(uid: string, rules: Record<string, string[]>): void;
  caching(uid: string): CacheSettings | undefined;
}

export function controlAccess(org: OrgState): AccessControls {
  const { people, grants } = org;
  const labels = () =>
    new Map<Grantee, string>([
      ...['Viewer', 'Editor', 'Admin'].map((role) => [`builtins:${role}`, `role:${role}`] as const),
      ...[...people.teams.values()].map(({ id, name }) => [`teams:${id}`, `team:${name}`] as const),
      ...[...people.persons.values()].map(
        ({ id, name, isServiceAccount }) =>
          [`users:${id}`, `${isServiceAccount ? 'serviceAccount' : 'user'}:${name}`] as const,
      ),
    ]);
  const teamNamed = (name: string) =>
    required(
      [...people.teams.values()].find((team) => team.name === name),
      name,
    );
  const idOf = (uid: string) => org.sources.byUid(uid)?.id ?? 0;

  return {
    addTeam: (name) => ({ ...people.addTeam(name) }),
    removeTeam: (name) => {
      const { id } = teamNamed(name);
      people.teams.delete(id);
      grants.dropGrantee(`teams:${id}`);
    },
    addUser: (login, email) => ({ ...people.addUser(login, email) }),
    addServiceAccount: (name) => ({ ...people.addServiceAccount(name) }),
    grants: (uid) =>
      Object.fromEntries([...grants.on(uid)].map(([grantee, level]) => [labels().get(grantee) ?? grantee, level])),
    grant: (uid, label, level) =>
      grants.set(
        uid,
        required(
          [...labels()].find(([, own]) => own === label),
          label,
        )[0],
        level,
      ),
    labelRules: (uid) =>
      Object.fromEntries(
        (org.labelRules.get(idOf(uid)) ?? []).map(({ teamUid, rules }) => [
          [...people.teams.values()].find((team) => team.uid === teamUid)?.name ?? teamUid,
          [...rules],
        ]),
      ),
    setLabelRules: (uid, byTeam) => {
      const rules = Object.entries(byTeam).map(([name, own]) => ({ teamUid: teamNamed(name).uid, rules: [...own] }));
      org.labelRules.set(idOf(uid), rules);
    },
    caching: (uid) => structuredClone(org.caching.get(idOf(uid))),
  };
}

function required<Found>(found: Found | undefined, name: string): Found {
  if (found === undefined) throw new RangeError(`This org has no ${name}.`);
  return found;
}
