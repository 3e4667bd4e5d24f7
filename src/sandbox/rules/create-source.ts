import { badRequestData, plainError } from '../http/replies.js';
import type { Call } from '../http/router.js';
import { generateUid, type StoredSource } from '../state/rows.js';
import type { SourceTable } from '../state/source-table.js';
import { jsonDataToStore } from './server-owned-keys.js';
import { bindSourceCommand, checkLengths, checkUid, overflowsColumn } from './source-command.js';
import { validateUrl } from './url.js';

export const CREATE_FAILURE = 'Failed to add datasource';
const AMG_SOURCE_QUOTA = 2000;

/** The checks are in Grafana's order, which decides the answer when several fail. */
export function createSource(call: Call): StoredSource {
  const { grafana, org } = call;
  const { profile, options } = grafana;
  if (options.amg && org.sources.size >= AMG_SOURCE_QUOTA) throw plainError(403, 'data_source Quota reached');
  const command = bindSourceCommand(call);
  if (command.name === '' && !profile.generatesNames) throw badRequestData();
  if (command.url !== '') validateUrl(profile, command.type, command.url);
  if (profile.ownsTeamHttpHeaders && 'teamHttpHeaders' in command.jsonData) {
    throw plainError(403, 'Cannot create datasource with team HTTP headers, need to use updateDatasourceLBACRules API');
  }
  checkLengths(profile, command);
  const name = command.name || freeName(org.sources, command.type);
  if (org.sources.byName(name)) throw plainError(409, 'data source with the same name already exists');
  const uid = command.uid || generateUid();
  checkUid(profile, uid);
  if (org.sources.byUid(uid)) throw plainError(409, 'data source with the same uid already exists');

  const row = {
    ...command,
    id: grafana.takeSourceId(),
    orgId: org.id,
    uid,
    name,
    isDefault: command.isDefault || (profile.forcesFirstDefault && org.sources.size === 0),
    jsonData: jsonDataToStore(profile, command.jsonData),
    version: 1,
    readOnly: false,
  };
  if (overflowsColumn(grafana, row)) throw plainError(500, CREATE_FAILURE);
  org.sources.saveAsOnlyDefault(row);
  if (grafana.hasSourcePermissions) {
    org.grants.set(uid, 'builtins:Viewer', 'Query');
    org.grants.set(uid, 'builtins:Editor', 'Query');
    org.grants.set(uid, `users:${call.caller.userId}`, profile.major >= 10 ? 'Admin' : 'Edit');
  }
  if (options.forbiddenAfterCreate > 0) org.pendingDenials.set(row.id, options.forbiddenAfterCreate);
  return row;
}

function freeName(sources: SourceTable, type: string): string {
  const taken = new Set(sources.all().map((row) => row.name.toLowerCase()));
  let name = type;
  for (let suffix = 1; taken.has(name.toLowerCase()); suffix++) name = `${type}-${suffix}`;
  return name;
}
