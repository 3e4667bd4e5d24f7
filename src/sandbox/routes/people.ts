import { bindBody } from '../http/binding.js';
import { badRequestData, ok, plainError, type Reply } from '../http/replies.js';
import { type Call, pageOf, positiveInteger, type Route } from '../http/router.js';
import { compareText } from '../json.js';

export const peopleRoutes: Route[] = [
  { method: 'GET', pattern: '/api/user', action: 'orgs:read', handle: currentUser },
  { method: 'GET', pattern: '/api/org/users', action: 'org.users:read', handle: listUsers },
  { method: 'GET', pattern: '/api/teams/search', action: 'teams:read', handle: searchTeams },
  { method: 'POST', pattern: '/api/teams', action: 'teams:create', handle: createTeam },
  { method: 'GET', pattern: '/api/serviceaccounts/search', action: 'serviceaccounts:read', handle: searchAccounts },
  { method: 'POST', pattern: '/api/serviceaccounts', action: 'serviceaccounts:create', handle: createAccount },
];

function currentUser({ org, caller }: Call): Reply {
  const { id, uid, email, name, login } = org.people.persons.get(caller.userId) ?? {};
  return ok({ id, uid, email, name, login, orgId: org.id, isGrafanaAdmin: caller.kind === 'user', isDisabled: false });
}

/** `query` finds substrings, without case. */
function fitsQuery({ query }: Call, ...texts: string[]): boolean {
  const wanted = (query.get('query') ?? '').toLowerCase();
  return texts.some((text) => text.toLowerCase().includes(wanted));
}

function paged(call: Call, key: string, items: { name: string }[]): Reply {
  const page = positiveInteger(call.query.get('page')) ?? 1;
  const perPage = positiveInteger(call.query.get('perpage')) ?? 1000;
  const sorted = items.toSorted((a, b) => compareText(a.name, b.name));
  return ok({ totalCount: items.length, [key]: pageOf(sorted, page, perPage), page, perPage });
}

function listUsers(call: Call): Reply {
  const users = [...call.org.people.persons.values()].filter(
    ({ isServiceAccount, login, email, name }) => !isServiceAccount && fitsQuery(call, login, email, name),
  );
  return ok(
    users.map(({ id, uid, email, name, login, role }) => ({
      orgId: call.org.id,
      userId: id,
      uid,
      email,
      name,
      login,
      role,
    })),
  );
}

function searchTeams(call: Call): Reply {
  const { org, query, grafana } = call;
  const teams = [...org.people.teams.values()]
    .filter(({ name }) => fitsQuery(call, name) && (query.get('name') || name) === name)
    .map(({ id, uid, name }) => ({
      id,
      uid: grafana.profile.major >= 10 ? uid : undefined,
      orgId: org.id,
      name,
      memberCount: 0,
    }));
  return paged(call, 'teams', teams);
}

function searchAccounts(call: Call): Reply {
  const accounts = [...call.org.people.persons.values()]
    .filter(({ isServiceAccount, name, login }) => isServiceAccount && fitsQuery(call, name, login))
    .map(({ id, uid, name, login, role }) => ({ id, uid, name, login, orgId: call.org.id, isDisabled: false, role }));
  return paged(call, 'serviceAccounts', accounts);
}

function newName(call: Call, taken: { name: string }[], refusal: Error): string {
  const name = bindBody(call).string('name');
  if (name === '') throw badRequestData();
  if (taken.some((other) => other.name === name)) throw refusal;
  return name;
}

function createTeam(call: Call): Reply {
  const { people } = call.org;
  const { id, uid } = people.addTeam(newName(call, [...people.teams.values()], plainError(409, 'Team name taken')));
  return ok({ message: 'Team created', teamId: id, uid });
}

function createAccount(call: Call): Reply {
  const { people } = call.org;
  const taken = [...people.persons.values()].filter(({ isServiceAccount }) => isServiceAccount);
  const { id, uid, name, login, role } = people.addServiceAccount(
    newName(call, taken, plainError(400, 'service account already exists')),
  );
  return { status: 201, body: { id, uid, name, login, orgId: call.org.id, isDisabled: false, role } };
}
