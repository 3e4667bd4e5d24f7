import { isDeepStrictEqual } from 'node:util';
import { hasCode } from '../../../grafana/failures.js';
import type { DataSource, DataSourceInput } from '../../../model/data-source.js';
import { omitKeys } from '../../../model/json.js';
import { MARKER_KEY, RESERVED_KEYS } from '../../../model/plugin-types.js';
import { type Assumption, differs, ok } from '../assumption.js';
import { NO_HOST } from '../scratch.js';

/** Every setting that a file can declare, and values that a careless store would change. */
const FILLED = {
  url: `${NO_HOST}:9090/A%20path/`,
  user: 'user',
  database: 'database',
  basicAuth: true,
  basicAuthUser: 'reader',
  withCredentials: true,
  jsonData: { account: '0123', flag: false, ratio: 1.5, nested: { list: ['b', 'a'], text: ' é<&>$x ' } },
};

const CLEARED = { user: '', database: '', basicAuth: false, withCredentials: false, jsonData: { other: 1 } };

function has(source: DataSource, expected: Partial<DataSourceInput>): boolean {
  const stored = { ...source, jsonData: omitKeys(source.jsonData, RESERVED_KEYS) };
  return isDeepStrictEqual(stored, { ...stored, ...expected });
}

export const writing: Assumption[] = [
  {
    id: 'create',
    kind: 'writes',
    needs: ['list', 'role', 'organisation'],
    holds: 'A source can be created under the uid that it is given, so dashboards can name it in every workspace.',
    otherwise: differs(
      'A source cannot be created and read back under the uid that it is given, so apply cannot add one.',
    ),
    async trial(scratch) {
      const { uid, name } = await scratch.shared();
      return uid === name;
    },
  },
  {
    id: 'unique-uid',
    kind: 'writes',
    needs: ['create'],
    holds: 'A second create of one uid is refused, so a repeated or concurrent create makes no twin.',
    otherwise: differs('A second create of one uid is not refused as a duplicate, so a retry could make a twin.'),
    async trial(scratch) {
      const { uid } = await scratch.shared();
      try {
        await scratch.create({ uid });
        return false;
      } catch (cause) {
        if (hasCode(cause, 'already-exists')) return true;
        throw cause;
      }
    },
  },
  {
    id: 'update',
    kind: 'writes',
    needs: ['create'],
    holds: 'A source can be changed and renamed by its uid, and stays the same source.',
    otherwise: differs(
      'A source cannot be changed and renamed in place by its uid or its id, so apply cannot update one.',
    ),
    async trial(scratch) {
      const seen = await scratch.shared();
      const name = scratch.unique();
      await scratch.update(seen, { name });
      const stored = await scratch.read(seen);
      if (stored.name !== name || stored.id !== seen.id) return false;
      return (
        !scratch.session.channel.missingRoutes.has('update') ||
        ok('There is no route to change a source by its uid, so grafsync changes it by id. That works.')
      );
    },
  },
  {
    id: 'settings-stored',
    kind: 'writes',
    needs: ['update'],
    holds: 'Settings are stored exactly as sent, so the plan after an apply is empty.',
    otherwise: differs(
      'Settings do not come back as they were sent, so plans would show a difference that never ends.',
    ),
    async trial(scratch) {
      const seen = await scratch.shared();
      await scratch.update(seen, FILLED);
      return has(await scratch.read(seen), FILLED);
    },
  },
  {
    id: 'settings-replaced',
    kind: 'writes',
    needs: ['update'],
    holds: 'An update replaces jsonData and clears empty fields, so what leaves git leaves Grafana.',
    otherwise: differs(
      'An update keeps settings that it leaves out, so one that is removed from git would drift for ever.',
    ),
    async trial(scratch) {
      await scratch.update(await scratch.shared(), FILLED);
      await scratch.update(await scratch.shared(), CLEARED);
      return has(await scratch.shared(), CLEARED);
    },
  },
  {
    id: 'marker',
    kind: 'writes',
    needs: ['update'],
    holds: 'The marker in jsonData survives a write and shows in the list, so grafsync knows its own without state.',
    otherwise: differs(
      'The marker in jsonData is lost or not listed, so ownership, pruning and secret rotation cannot work.',
    ),
    async trial(scratch) {
      const seen = await scratch.shared();
      await scratch.update(seen);
      const listed = (await scratch.session.client.list()).filter(({ uid }) => uid === seen.uid);
      return [await scratch.read(seen), ...listed].every(
        ({ jsonData }) => jsonData[MARKER_KEY] === scratch.markerOf(seen),
      );
    },
  },
  {
    id: 'delete',
    kind: 'writes',
    needs: ['create'],
    holds: 'A source can be deleted by its uid, and is then gone.',
    otherwise: differs('A source cannot be deleted by its uid or its id, so pruning and --preflight cannot work.'),
    async trial(scratch) {
      const created = await scratch.create();
      await scratch.delete(created);
      if ((await scratch.session.client.list()).some(({ uid }) => uid === created.uid)) return false;
      return (
        !scratch.session.channel.missingRoutes.has('delete') ||
        ok('There is no route to delete a source by its uid, so grafsync deletes it by id. That works.')
      );
    },
  },
];
