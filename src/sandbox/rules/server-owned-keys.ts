import { randomBytes } from 'node:crypto';
import { type JsonObject, withSortedKeys } from '../json.js';
import type { Profile } from '../profiles.js';

const EXTERNAL_IDS = [
  { authType: 'authType', id: 'grafanaExternalId', flag: 'usePerDatasourceExternalId' },
  { authType: 'sigV4AuthType', id: 'sigV4GrafanaExternalId', flag: 'sigV4UsePerDatasourceExternalId' },
];

/** What a write stores: the jsonData that it sent, whole, except for the keys that the server owns. */
export function jsonDataToStore(profile: Profile, sent: JsonObject, stored: JsonObject = {}): JsonObject {
  const next = { ...sent };
  if (profile.ownsTeamHttpHeaders) {
    delete next.teamHttpHeaders;
    if ('teamHttpHeaders' in stored) next.teamHttpHeaders = stored.teamHttpHeaders;
  }
  if (profile.mintsExternalIds) {
    for (const { authType, id, flag } of EXTERNAL_IDS) {
      delete next[id];
      if (next[authType] !== 'grafana_assume_role') continue;
      next[id] = stored[id] ?? randomBytes(12).toString('hex');
      next[flag] = true;
    }
  }
  return withSortedKeys(next);
}
