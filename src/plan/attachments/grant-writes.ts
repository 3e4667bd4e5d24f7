import type { Grant, Grantee } from '../../model/access.js';
import type { AttachmentWrite } from './attachment.js';
import { byGrantee, keyOf, rankOf } from './grantees.js';

export interface GrantRoutes {
  permissions: {
    levels(): Promise<string[] | undefined>;
    list(uid: string): Promise<Grant[]>;
    set(uid: string, changes: readonly (Grantee & { permission: string })[]): Promise<void>;
  };
}

/** The grants that are higher in `these` than in `those`. */
export function higherIn(these: readonly Grant[], those: readonly Grant[]): Grant[] {
  const others = byGrantee(those);
  return these.filter((grant) => rankOf(grant) > rankOf(others.get(keyOf(grant))));
}

/** What is left of `held` once all is taken away that `wanted` lacks. */
export function narrowed(held: readonly Grant[], wanted: readonly Grant[]): Grant[] {
  const levels = byGrantee(wanted);
  return held.flatMap((grant) => {
    const kept = levels.get(keyOf(grant));
    return !kept ? [] : rankOf(kept) < rankOf(grant) ? kept : grant;
  });
}

/** Grafana gives a new source Query for Viewers and Editors, and more for its creator. Is `held` that, or that narrowed? */
export function looksNew(held: readonly Grant[], wanted: readonly Grant[]): boolean {
  const roles = held.filter(
    ({ grantee, permission }) => 'builtInRole' in grantee && grantee.builtInRole !== 'Admin' && permission === 'Query',
  );
  const [creator, ...others] = held.filter((grant) => !roles.includes(grant));
  if (others.length > 0 || (creator && !('userId' in creator.grantee))) return false;
  return (roles.length === 2 && creator?.permission !== 'Query') || higherIn(held, wanted).length === 0;
}

/** `held` is undefined for a source yet to be created, which Grafana will give grants of its own. */
export function grantWrites(uid: string, wanted: readonly Grant[], held: readonly Grant[] | undefined) {
  const narrows = !held || higherIn(held, wanted).length > 0;
  const widens = higherIn(wanted, held ?? []).length > 0;
  return [
    ...(narrows ? [{ ...batch(uid, wanted, 'narrows'), isInterim: widens }] : []),
    ...(widens ? [batch(uid, wanted, 'widens')] : []),
  ];
}

/** A batch merges, so it is made from the grants as they are at that moment, and they are read again after it. */
function batch(uid: string, wanted: readonly Grant[], access: 'narrows' | 'widens'): AttachmentWrite<GrantRoutes> {
  const levels = byGrantee(wanted);
  const outstanding = async (routes: GrantRoutes) => {
    const held = await routes.permissions.list(uid);
    return [...higherIn(held, wanted), ...(access === 'widens' ? higherIn(wanted, held) : [])].map((grant) => ({
      ...grant.grantee,
      permission: levels.get(keyOf(grant))?.permission ?? '',
    }));
  };
  const hasLanded = async (routes: GrantRoutes) => (await outstanding(routes)).length === 0;
  return {
    access,
    hasLanded,
    async send(routes) {
      const changes = await outstanding(routes);
      if (changes.length === 0) return [];
      await routes.permissions.set(uid, changes);
      return (await hasLanded(routes)) ? [] : ['the permissions'];
    },
  };
}
