import { bindBody, Fields } from '../http/binding.js';
import { accessDenied, ok, plainError, type Refusal, type Reply, typedError } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { isAllowed, isGranted } from '../roles.js';
import { requireSource } from '../rules/find-source.js';
import { actionsByLevel, EVERY_SOURCE, type Grantee } from '../state/grant-table.js';

const BASE = '/api/access-control/datasources';
const FAILURE = 'failed to set permissions';
const ROLES = ['Viewer', 'Editor', 'Admin'];
const READ = { method: 'GET', action: 'datasources.permissions:read' } as const;

export const permissionRoutes: Route[] = [
  { ...READ, pattern: `${BASE}/description`, handle: describe },
  { ...READ, pattern: `${BASE}/:uid`, handle: list },
  {
    method: 'POST',
    pattern: `${BASE}/:uid`,
    action: 'datasources.permissions:write',
    writeFailure: FAILURE,
    handle: set,
  },
];

function describe({ grafana: { profile } }: Call): Reply {
  return ok({
    assignments: { users: true, serviceAccounts: profile.major >= 10 || undefined, teams: true, builtInRoles: true },
    permissions: [...actionsByLevel(profile.major).keys()],
  });
}

let listings = 0;

/** A source that does not exist still has the rows of roles. Neither the order nor the ids last. */
function list(call: Call): Reply {
  const {
    grafana,
    org,
    params: { uid = '' },
  } = call;
  if (!isGranted(call, uid)) throw accessDenied(call.action, true);
  const actions = actionsByLevel(grafana.profile.major);
  const managed = [uid, EVERY_SOURCE].flatMap((scope) =>
    [...org.grants.on(scope)].flatMap(([grantee, permission]) => {
      const who = visible(call, grantee);
      const roleName = `managed:${grantee.toLowerCase()}:permissions`;
      return who ? { roleName, isManaged: scope === uid, isInherited: scope !== uid, ...who, permission } : [];
    }),
  );
  const permission = [...actions.keys()].at(-1) ?? '';
  const basic = { roleName: 'basic:admin', isManaged: false, isInherited: false, builtInRole: 'Admin', permission };
  const rows = [...managed, basic].map((row, index) => ({
    id: listings + index + 1,
    isServiceAccount: grafana.profile.major >= 10 ? false : undefined,
    ...row,
    actions: actions.get(row.permission),
  }));
  return ok(++listings % 2 === 0 ? rows : rows.toReversed());
}

/** Nothing tells a caller that a row was kept from it. */
function visible({ grafana, org, caller }: Call, grantee: Grantee): object | undefined {
  const [kind, id = ''] = grantee.split(':');
  if (kind === 'builtins') return { builtInRole: id };
  const { major } = grafana.profile;
  if (kind === 'teams') {
    const team = isAllowed(caller.role, 'teams:read', true) ? org.people.teams.get(Number(id)) : undefined;
    return team && { teamId: team.id, teamUid: major >= 12 ? team.uid : undefined, team: team.name };
  }
  const person = isAllowed(caller.role, 'org.users:read', true) ? org.people.persons.get(Number(id)) : undefined;
  return (
    person && {
      userId: person.id,
      userUid: major >= 12 ? person.uid : undefined,
      userLogin: person.login,
      isServiceAccount: major >= 10 ? person.isServiceAccount : undefined,
    }
  );
}

/** A batch merges: whoever it does not name keeps their grant. All of it is checked before any is stored. */
function set(call: Call): Reply {
  const uid = call.params.uid === EVERY_SOURCE ? EVERY_SOURCE : requireSource(call).uid;
  if (!isGranted(call, uid)) throw accessDenied(call.action, true);
  const items = bindBody(call)
    .array('permissions')
    .map((item) => bindItem(call, new Fields(item)));
  for (const { grantee, level } of items) call.org.grants.set(uid, grantee, level);
  return ok({ message: 'Permissions updated' });
}

function bindItem({ grafana: { profile }, org: { people } }: Call, item: Fields): { grantee: Grantee; level: string } {
  const refuse = (id: string, message: string): Refusal =>
    profile.typedErrors ? typedError(400, id, message) : plainError(400, FAILURE);
  const [userId, teamId, role] = [item.integer('userId'), item.integer('teamId'), item.string('builtInRole')];
  const level = item.string('permission');
  if (level !== '' && !actionsByLevel(profile.major).has(level))
    throw refuse('resourcePermissions.invalidPermission', `Permission [${level}] is invalid for this resource type`);
  if (userId !== 0) {
    if (!people.persons.has(userId)) throw refuse('accesscontrol.assignmentEntityNotFound', 'user not found');
    return { grantee: `users:${userId}`, level };
  }
  if (teamId !== 0) {
    if (!people.teams.has(teamId)) throw refuse('accesscontrol.assignmentEntityNotFound', 'team not found');
    return { grantee: `teams:${teamId}`, level };
  }
  if (!ROLES.includes(role)) throw refuse('accesscontrol.invalidBuiltInRole', `built-in role [${role}] is not valid`);
  return { grantee: `builtins:${role}`, level };
}
