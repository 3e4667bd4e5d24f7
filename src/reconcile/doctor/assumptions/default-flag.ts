import { listAt } from '../../../model/json.js';
import { type Assumption, differs, notTried } from '../assumption.js';
import type { Scratch } from '../scratch.js';

/** An empty list is no proof: permissions can hide sources from it, the default among them. */
async function isAlone(scratch: Scratch): Promise<boolean> {
  const scopes = listAt(await scratch.probe.permissions(), 'datasources:read');
  const seesAll = scopes.some((scope) => scope === '*' || scope === 'datasources:*' || scope === 'datasources:uid:*');
  if (!seesAll && !scratch.wasMadeDefault) return false;
  return (await scratch.session.client.list()).every((source) => scratch.owns(source));
}

export const defaultFlag: Assumption[] = [
  {
    id: 'default-kept',
    kind: 'writes',
    needs: ['create'],
    holds: 'Only the first source of a workspace becomes the default unasked, so adding one repoints no dashboard.',
    otherwise: differs(
      'A new source became the default unasked, so adding one repoints dashboards. Check which source is the default now.',
    ),
    // The shared source is there already, so this is never the first.
    async trial(scratch) {
      const created = await scratch.create();
      return !(await scratch.read(created)).isDefault;
    },
  },
  {
    id: 'default-moves',
    kind: 'writes',
    needs: ['update', 'default-kept'],
    holds: 'A new default takes the flag from the old one and leaves its version, so moving it causes no drift.',
    otherwise: differs('A new default does not simply take the flag from the old one, so moving it would cause drift.'),
    async trial(scratch) {
      const [first, second] = [await scratch.shared(), await scratch.read(await scratch.create())];
      const claims = [];
      for (const source of [first, second]) {
        if (!(await isAlone(scratch))) {
          return notTried(
            "Only tried in a workspace that is known to be empty, to leave a real source's default alone.",
          );
        }
        await scratch.update(source, { isDefault: true });
        claims.push(await scratch.read(source));
      }
      const old = await scratch.read(first);
      return claims.every(({ isDefault }) => isDefault) && !old.isDefault && old.version === claims[0]?.version;
    },
  },
];
