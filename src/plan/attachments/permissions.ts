import type { Grant, User } from '../../model/access.js';
import { compareText, type Json, type JsonObject, listAt, objectAt, valueAt } from '../../model/json.js';
import { MASK } from '../../model/secret.js';
import { withoutEmpty } from '../diff.js';
import type { Attachment, Problem } from './attachment.js';
import { type GrantRoutes, grantWrites, higherIn, looksNew, narrowed } from './grant-writes.js';
import { byGrantee, describeGrant, keyOf, type People, rankOf, resolveGrant } from './grantees.js';
import { type DirectoryRoutes, requireSight } from './names.js';

export type PermissionRoutes = GrantRoutes & { directory: DirectoryRoutes };

const UNREACHABLE: Problem = {
  code: 'unsupported',
  message: 'has a uid that the permissions API takes for something else. Declare it under another uid.',
};

const PARTLY_HIDDEN: Problem = {
  code: 'grants-hidden',
  isWarning: true,
  message:
    'may have grants to service accounts that Grafana hides from this account, and they stay. Give it serviceaccounts:read.',
};

export const permissions: Attachment<PermissionRoutes, Grant[], People> = {
  noun: 'grant',
  unsupportedCode: 'unsupported',
  offeredBy:
    'It takes Grafana Enterprise or Cloud, or Amazon Managed Grafana 10 or later: the legacy API of its 9.4 is not supported.',
  ignoresReadOnly: true,

  async read({ permissions: routes, directory }, uids, declared) {
    const levels = await routes.levels();
    if (!levels) return undefined;
    const standing = await directory.standing();
    requireSight(standing, 'permissions', 'teams', 'users');
    const bySource = new Map(
      await Promise.all(uids.filter(isReachable).map(async (uid) => [uid, await routes.list(uid)] as const)),
    );

    const held = [...bySource.values()].flat();
    const names = (kind: string) => declared.flat().some((item) => valueAt(item, kind) !== undefined);
    const mayHoldAccount = held.some((grant) => 'userId' in grant.grantee && grant.isServiceAccount !== false);
    const [teams, users, serviceAccounts] = await Promise.all([
      names('team') ? directory.teams() : [],
      names('user') ? directory.users() : [],
      standing.sees.serviceAccounts && (names('serviceAccount') || mayHoldAccount)
        ? directory.serviceAccounts()
        : undefined,
    ]);
    return { bySource, context: { levels, standing, teams, users: withUnlisted(users, held), serviceAccounts } };
  },

  describe: (live, people) => sorted(live.map((grant) => describeGrant(grant, people))),

  compare(value, live, { uid }, people) {
    const held = live ?? [];
    const { wanted, unresolved, problems } = resolveAll(listAt(value), held, people);
    const [has, wants] = [byGrantee(held), byGrantee(wanted)];
    const show = (grants: readonly Grant[]) => grants.map((grant) => describeGrant(grant, people));
    const staying = wanted.filter((grant) => has.has(keyOf(grant)));
    const after = [...show(staying), ...show(wanted.filter((grant) => !has.has(keyOf(grant)))), ...unresolved];
    const writes = grantWrites(uid, wanted, live);

    return {
      declared: after,
      before: [
        ...show(staying.flatMap((grant) => has.get(keyOf(grant)) ?? [])),
        ...sorted(show(held.filter((grant) => !wants.has(keyOf(grant))))),
      ],
      after,
      // A grant that is not resolved is a difference all the same. No plan that holds one is ever carried out.
      writes: writes.length === 0 && unresolved.length > 0 ? grantWrites(uid, wanted, undefined) : writes,
      midway: () => (writes.length > 1 ? [show(narrowed(held, wanted))] : []),
      looksNew: looksNew(held, wanted),
      problems: [
        ...problems,
        ...(isReachable(uid) ? [] : [UNREACHABLE]),
        ...(people.standing.sees.serviceAccounts ? [] : [PARTLY_HIDDEN]),
        ...lockOut(wanted, live, people),
      ],
      // Without grants of git's, everyone could query a new source.
      widensAccess: live
        ? higherIn(wanted, live).length + unresolved.length > 0
        : after.some(({ permission }) => permission !== 'Query'),
    };
  },
};

function isReachable(uid: string): boolean {
  return uid !== 'description' && !uid.includes('*');
}

function sorted(items: JsonObject[]): JsonObject[] {
  return items.toSorted((a, b) => compareText(JSON.stringify(a), JSON.stringify(b)));
}

/** The list of users leaves out service accounts and hidden users, but a grant gives their login. */
function withUnlisted(users: readonly User[], held: readonly Grant[]): User[] {
  const holders = held.flatMap(({ grantee, label }) =>
    'userId' in grantee ? { id: grantee.userId, login: label, email: '' } : [],
  );
  return [...new Map([...holders, ...users].map((user) => [user.id, user])).values()];
}

function resolveAll(items: readonly Json[], held: readonly Grant[], people: People) {
  const wanted = new Map<string, Grant>();
  const unresolved: JsonObject[] = [];
  const problems: Problem[] = [];
  const masked: JsonObject[] = [];
  for (const [index, json] of items.entries()) {
    const item = withoutEmpty(objectAt(json));
    if (Object.values(item).includes(MASK)) {
      masked.push(item);
      continue;
    }
    const result = resolveGrant(json, index, people);
    if ('problem' in result) {
      problems.push(result.problem);
      unresolved.push(item);
    } else if (wanted.has(keyOf(result.found))) {
      problems.push({ code: 'bad-value', path: [index], message: 'has a second grant to the same grantee. Keep one.' });
    } else {
      wanted.set(keyOf(result.found), result.found);
    }
  }
  // With secrets skipped, any value fits the mask.
  for (const item of masked) {
    const fits = ([key, value]: [string, Json]) => item[key] === value || item[key] === MASK;
    const found = held.find(
      (grant) => !wanted.has(keyOf(grant)) && Object.entries(describeGrant(grant, people)).every(fits),
    );
    if (found) wanted.set(keyOf(found), found);
    else unresolved.push(item);
  }
  return { wanted: [...wanted.values()], unresolved, problems };
}

/**
 * An Admin needs no grant, so the one that it got as a source's creator goes like any other. Any other caller's rights
 * may rest on each grant of the top level, so none of those goes unless its own is there and stays.
 */
function lockOut(wanted: readonly Grant[], held: readonly Grant[] | undefined, people: People): Problem[] {
  const { dependent } = people.standing;
  if (!dependent) return [];
  const top = people.levels.includes('Admin') ? 'Admin' : 'Edit';
  const isOwn = ({ grantee, label }: Grant) =>
    'userId' in grantee && (grantee.userId === dependent.id || label === dependent.login);
  const own = (held ?? wanted).find((grant) => isOwn(grant) && grant.permission === top);
  const keepsOwn = own && rankOf(byGrantee(wanted).get(keyOf(own))) >= rankOf(own);
  if (keepsOwn || (held && higherIn(held, wanted).every(({ permission }) => permission !== top))) return [];
  const message = `could lock out the account that grafsync signs in with, which is no Admin. Give it the Admin role, or a grant of ${top} under permissions${held ? ' before another of that level goes' : ''}.`;
  return [{ code: 'locks-out', message }];
}
