// Grants between their two forms: by name as in a file, and by id as in Grafana.
import type { Grant, Grantee, ServiceAccount, Standing, Team, User } from '../../model/access.js';
import { type Json, type JsonObject, type Path, textAt, valueAt } from '../../model/json.js';
import type { Problem } from './attachment.js';
import { findTeam, theOne } from './names.js';

const KINDS = ['team', 'role', 'user', 'serviceAccount'] as const;
const ROLES = ['Viewer', 'Editor', 'Admin'];
/** Each includes those before it. */
export const LEVELS = ['Query', 'Edit', 'Admin'];

export interface People {
  /** Those that this server has. */
  levels: readonly string[];
  standing: Standing;
  teams: readonly Team[];
  users: readonly User[];
  /** Undefined where they cannot be listed. */
  serviceAccounts: readonly ServiceAccount[] | undefined;
}

/** -1 for no grant. A level that we do not know counts as the highest. */
export function rankOf(grant: Grant | undefined): number {
  if (!grant) return -1;
  return LEVELS.includes(grant.permission) ? LEVELS.indexOf(grant.permission) : LEVELS.length;
}

export function byGrantee(grants: readonly Grant[]): Map<string, Grant> {
  return new Map(grants.map((grant) => [keyOf(grant), grant]));
}

export function keyOf({ grantee }: { grantee: Grantee }): string {
  return JSON.stringify(grantee);
}

/** Its keys are in order, so that equal grants are equal text. */
export function describeGrant({ grantee, label, permission }: Grant, { serviceAccounts }: People): JsonObject {
  if ('teamId' in grantee) return { permission, team: label };
  if ('builtInRole' in grantee) return { permission, role: label };
  const account = serviceAccounts?.find(({ id }) => id === grantee.userId);
  return account ? { permission, serviceAccount: account.name } : { permission, user: label };
}

export function resolveGrant(item: Json, index: number, people: People): { found: Grant } | { problem: Problem } {
  const permission = textAt(item, 'permission');
  if (!people.levels.includes(permission)) {
    const code = LEVELS.includes(permission) ? 'unsupported' : 'bad-value';
    const message = `grants ${JSON.stringify(permission)}, and this Grafana has only ${people.levels.filter((level) => LEVELS.includes(level)).join(', ')}.`;
    return { problem: { code, message, path: [index, 'permission'] } };
  }
  const kind = KINDS.find((key) => valueAt(item, key) !== undefined) ?? 'team';
  const [name, path] = [textAt(item, kind), [index, kind]];

  if (kind === 'role') {
    if (ROLES.includes(name)) return { found: { grantee: { builtInRole: name }, label: name, permission } };
    const message = `names the role ${JSON.stringify(name)}. Write one of ${ROLES.join(', ')}.`;
    return { problem: { code: 'unknown-name', message, path } };
  }
  if (kind === 'team') {
    const team = findTeam(people.teams, name, path);
    return 'problem' in team ? team : { found: { grantee: { teamId: team.found.id }, label: name, permission } };
  }
  const person = kind === 'user' ? findUser(people, name, path) : findServiceAccount(people, name, path);
  if ('problem' in person) return person;
  const label = 'login' in person.found ? person.found.login : name;
  return { found: { grantee: { userId: person.found.id }, label, permission } };
}

/** Grafana signs in by either, without case. */
function findUser({ users }: People, name: string, path: Path) {
  const fits = (text: string) => text !== '' && text.toLowerCase() === name.toLowerCase();
  const found = users.filter(({ login, email }) => fits(login) || fits(email));
  const advice = 'Check its spelling. With single sign-on, a user exists only after their first sign-in.';
  return theOne(found, { noun: 'user', name, path, advice });
}

function findServiceAccount({ serviceAccounts }: People, name: string, path: Path) {
  if (!serviceAccounts) {
    const message =
      'names a service account, and this Grafana does not list them. Grant it once in the UI, and write its login under user.';
    return { problem: { code: 'unsupported', message, path } } as const;
  }
  const found = serviceAccounts.filter((account) => account.name === name);
  const advice = 'Check its spelling and case, or create it first.';
  return theOne(found, { noun: 'service account', name, path, advice });
}
