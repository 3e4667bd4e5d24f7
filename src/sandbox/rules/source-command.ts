import type { Grafana } from '../grafana.js';
import { bindBody } from '../http/binding.js';
import { badRequestData, typedError } from '../http/replies.js';
import type { Call } from '../http/router.js';
import type { Profile } from '../profiles.js';
import type { StoredSource } from '../state/rows.js';

/** The body of a create or an update, with Go's zero value for what it leaves out. */
export type SourceCommand = Omit<StoredSource, 'id' | 'orgId' | 'readOnly' | 'version'>;

export const UID_CHARACTERS = /^[\w-]*$/;

export function bindSourceCommand(call: Call): SourceCommand {
  const body = bindBody(call);
  const command = {
    uid: body.string('uid'),
    name: body.string('name'),
    type: body.string('type'),
    access: body.string('access'),
    url: body.string('url'),
    user: body.string('user'),
    database: body.string('database'),
    basicAuth: body.boolean('basicAuth'),
    basicAuthUser: body.string('basicAuthUser'),
    withCredentials: body.boolean('withCredentials'),
    isDefault: body.boolean('isDefault'),
    jsonData: body.object('jsonData'),
    secureJsonData: body.stringMap('secureJsonData'),
    apiVersion: call.grafana.profile.hasApiVersion ? body.string('apiVersion') : '',
  };
  if (command.type === '' || command.access === '') throw badRequestData();
  return command;
}

export function checkLengths(profile: Profile, { name, url }: SourceCommand): void {
  if (!profile.checksLengths) return;
  if (Buffer.byteLength(name) > 190) throw typedError(400, 'datasource.nameInvalid', 'Invalid datasource name.');
  if (Buffer.byteLength(url) > 255) throw typedError(400, 'datasource.urlInvalid', 'Invalid datasource url.');
}

export function checkUid(profile: Profile, uid: string): void {
  if (profile.rejectsMalformedUids && (uid.length > 40 || !UID_CHARACTERS.test(uid))) {
    throw typedError(400, 'datasource.uidInvalid', 'Invalid datasource UID.');
  }
}

/** MySQL enforces column sizes; SQLite stores anything. */
export function overflowsColumn({ options }: Grafana, row: StoredSource): boolean {
  if (!options.caseInsensitiveNames) return false;
  const wide = [row.type, row.access, row.url, row.user, row.database, row.basicAuthUser];
  return row.name.length > 190 || row.uid.length > 40 || wide.some((text) => text.length > 255);
}
