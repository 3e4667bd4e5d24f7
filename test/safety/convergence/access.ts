// Permissions, label rules, caching and plugins: what is drawn of them, and what must hold. It imports nothing of the product.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import type { Sandbox } from '../../../src/sandbox/index.js';
import { optional } from '../../support/properties.js';

export const PLUGIN = 'redis-datasource';
const TEAMS = ['SRE', 'SRE on call'];
const GRANTEES = [
  ...TEAMS.map((team) => `team:${team}`),
  'role:Viewer',
  'role:Editor',
  'user:one',
  'serviceAccount:bot',
];
const LEVELS = ['Query', 'Edit', 'Admin'];
const RULES = ['{ a="1" }', '{ a="2" }', '{ b="1" }'];
const OPEN = { 'role:Viewer': 'Query', 'role:Editor': 'Query' };

interface Access {
  grants: Record<string, string>;
  rules: Record<string, string[]>;
}

const plain = { noNullPrototype: true };
const grants = fc.dictionary(fc.constantFrom(...GRANTEES), fc.constantFrom('Query', 'Query', 'Edit'), plain);
const rules = fc.dictionary(fc.constantFrom(...TEAMS), fc.subarray(RULES, { minLength: 1 }), plain);
const caching = fc.constantFrom<object>(
  { enabled: false },
  { enabled: true },
  { ttlQueries: '1m', ttlResources: '90s' },
);

export const heldAccess = fc.record({ grants, rules }, plain);

export const declaredAccess = fc.record(
  { grants: optional(grants), rules: optional(rules), caching: optional(caching) },
  plain,
);

export const plugins = optional(fc.constantFrom<string | object>(PLUGIN, { id: PLUGIN, version: '2.0.0' }));

export function offers({ enterprise, amg, grafanaVersion }, type: string) {
  const isFull = enterprise && !amg;
  return {
    grants: enterprise && !(amg && grafanaVersion === '9.4'),
    rules: isFull && Number(grafanaVersion) >= 12 && type !== 'postgres',
    caching: isFull,
  };
}

/** As the keys of an entry, for what the server offers. */
export function asKeys(declared, offered: ReturnType<typeof offers>) {
  const grant = ([grantee, permission]) => ({ [grantee.split(':')[0]]: grantee.split(':')[1], permission });
  return {
    permissions: offered.grants && declared.grants ? Object.entries(declared.grants).map(grant) : undefined,
    labelRules:
      offered.rules && declared.rules
        ? Object.entries(declared.rules).map(([team, own]) => ({ team, rules: own }))
        : undefined,
    caching: offered.caching ? declared.caching : undefined,
  };
}

export function fillPeople(sandbox: Sandbox) {
  const org = sandbox.org();
  for (const team of TEAMS) org.addTeam(team);
  org.addUser('one');
  org.addServiceAccount('bot');
}

/** Without the grants of the Admins that apply, which give them nothing. */
export function accessIn(sandbox: Sandbox, uid: string): Access {
  const org = sandbox.org();
  const own = Object.entries(org.grants(uid)).filter(([grantee]) => GRANTEES.includes(grantee));
  return { grants: Object.fromEntries(own), rules: org.labelRules(uid) };
}

/** What git does not declare stays as it was, or as Grafana makes it. */
export function expectedAccess({ permissions, labelRules }, held: Access | undefined, hasGrants: boolean): Access {
  const grant = ({ permission, ...who }) => [Object.entries(who)[0].join(':'), permission];
  return {
    grants: permissions ? Object.fromEntries(permissions.map(grant)) : (held?.grants ?? (hasGrants ? OPEN : {})),
    rules: labelRules ? Object.fromEntries(labelRules.map((one) => [one.team, one.rules])) : (held?.rules ?? {}),
  };
}

/** Each thing that some kind of person may do or see. One without a rule sees everything. */
function rightsOf({ grants: given, rules: limits }: Access = { grants: {}, rules: {} }): string[] {
  const memberships = [[], [TEAMS[0]], [TEAMS[1]], TEAMS];
  const people = [['role:Viewer'], ['role:Viewer', 'role:Editor'], ['user:one'], ['serviceAccount:bot'], []];
  return people.flatMap((self) =>
    memberships.flatMap((teams) => {
      const who = [...self, ...teams.map((team) => `team:${team}`)];
      const level = Math.max(-1, ...who.map((grantee) => LEVELS.indexOf(given[grantee])));
      const own = teams.flatMap((team) => limits[team] ?? []);
      const sees = level < 0 ? [] : own.length > 0 ? own : [...RULES, 'all else'];
      return [...LEVELS.slice(0, level + 1), ...sees].map((right) => `${who.join('+')}: ${right}`);
    }),
  );
}

/** The rights that `now` gives, and neither `was` nor `declared` does. */
export function excess(now: Access, was: Access | undefined, declared: Access): string[] {
  if ([was, declared].some((other) => isDeepStrictEqual(other, now))) return [];
  const allowed = new Set([...rightsOf(was), ...rightsOf(declared)]);
  return rightsOf(now).filter((right) => !allowed.has(right));
}
