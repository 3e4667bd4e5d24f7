import { bindBody } from '../http/binding.js';
import { badRequestData, plainError } from '../http/replies.js';
import type { Call } from '../http/router.js';
import type { StoredSource } from '../state/rows.js';
import { requireSource } from './find-source.js';
import { jsonDataToStore } from './server-owned-keys.js';
import { bindSourceCommand, checkLengths, checkUid, overflowsColumn } from './source-command.js';
import { validateUrl } from './url.js';

export const UPDATE_FAILURE = 'Failed to update datasource';

/** The checks are in Grafana's order, which decides the answer when several fail. */
export function updateSource(call: Call): StoredSource {
  const { grafana, org, params } = call;
  const { profile } = grafana;
  const command = bindSourceCommand(call);
  const sentVersion = bindBody(call).integer('version');
  if (command.name === '') throw badRequestData();
  validateUrl(profile, command.type, command.url);
  if (profile.changedUid === 'rejected' && command.uid !== '' && command.uid !== params.uid) {
    throw plainError(400, 'UID in the payload must match the UID in the URL');
  }
  const old = requireSource(call);
  if (old.readOnly) throw plainError(403, 'Cannot update read-only data source');
  const uid = command.uid || old.uid;
  const uidHolder = org.sources.byUid(uid);
  if (profile.changedUid !== 'rekeys' && uidHolder !== old) throw plainError(500, UPDATE_FAILURE);
  checkLengths(profile, command);
  // The check does not leave out the source itself, which MySQL finds under a name in another case.
  const nameHolder = command.name === old.name ? undefined : org.sources.byName(command.name);
  if (nameHolder && profile.checksRenames) {
    throw plainError(409, `${UPDATE_FAILURE}: data source with the same name already exists`);
  }
  checkUid(profile, uid);
  if (sentVersion !== 0 && sentVersion < old.version) {
    throw plainError(409, 'Datasource has already been updated by someone else. Please reload and try again');
  }

  const row = {
    ...old,
    ...command,
    uid,
    // The ORM skips these two when they are empty, so they can never be cleared.
    url: command.url || old.url,
    basicAuthUser: command.basicAuthUser || old.basicAuthUser,
    jsonData: jsonDataToStore(profile, command.jsonData, old.jsonData),
    secureJsonData: { ...old.secureJsonData, ...command.secureJsonData },
    // It counts from what was sent, so a write without a version sets it back to 1.
    version: sentVersion + 1,
  };
  const breaksUniqueIndex = (nameHolder ?? old) !== old || (uidHolder ?? old) !== old;
  if (breaksUniqueIndex || overflowsColumn(grafana, row)) throw plainError(500, UPDATE_FAILURE);
  org.sources.saveAsOnlyDefault(row);
  return row;
}
