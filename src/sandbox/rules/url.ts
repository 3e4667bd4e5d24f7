import { plainError } from '../http/replies.js';
import type { Profile } from '../profiles.js';

const ALWAYS_NEED_URL = [
  'alertmanager',
  'elasticsearch',
  'graphite',
  'influxdb',
  'influxdb_08',
  'jaeger',
  'loki',
  'mssql',
  'mysql',
  'opentsdb',
  'prometheus',
  'tempo',
  'zipkin',
];
const LONG_IDS_NEED_URL = [
  'grafana-postgresql-datasource',
  'grafana-amazonprometheus-datasource',
  'grafana-azureprometheus-datasource',
];

const MSSQL_ADDRESS = /^[^\\:]+(\\[^:]+)?(:\d+)?(;.+)?$/;
const URL_PARTS = /^[a-z][a-z\d+.-]*:\/\/(?<authority>[^/?#]*)(?<path>[^?#]*)(\?[^#]*)?(?<fragment>#.*)?$/i;
const USER_INFO = /^[\w\-.:~!$&'()*+,;=%@]*$/;
const HOST_AND_PORT = /^(\[[^\]]*\](:\d*)?|(?!\[)([^:]*|.*:\d*))$/;
// Go allows an escape in a host only for a byte outside ASCII, or for % itself.
const BAD_IN_HOST = /[ \\^`{|}]|%(?![89a-f][\da-f]|25)/i;
const BAD_ESCAPE = /%(?![\da-f]{2})/i;

/** The type is looked up as it was sent, so an alias escapes the need for a URL. */
export function validateUrl(profile: Profile, type: string, url: string): void {
  if (!isValid(profile, type, url)) throw plainError(400, 'Validation error, invalid URL');
  if (profile.rejectsUrlCredentials && type !== 'mssql' && partsOf(url)?.authority?.includes('@')) {
    throw plainError(400, 'Validation error, URL must not contain a username or password');
  }
}

export function withScheme(url: string): string {
  return /^[^:]*:\/\//.test(url) ? url : `http://${url}`;
}

function isValid(profile: Profile, type: string, url: string): boolean {
  if (url === '') {
    return !ALWAYS_NEED_URL.includes(type) && !(profile.typeAliases ? LONG_IDS_NEED_URL : ['postgres']).includes(type);
  }
  return type === 'mssql' ? MSSQL_ADDRESS.test(url) : parsesInGo(url);
}

function partsOf(url: string): Partial<Record<string, string>> | undefined {
  return URL_PARTS.exec(withScheme(url))?.groups;
}

/** Go's parser and the WHATWG one disagree, on spaces and port ranges among much else. */
function parsesInGo(url: string): boolean {
  const parts = partsOf(url);
  if (!parts || /\p{Cc}/u.test(url)) return false;
  const { authority = '', path = '', fragment = '' } = parts;
  const at = authority.lastIndexOf('@');
  const userInfo = authority.slice(0, Math.max(at, 0));
  const host = authority.slice(at + 1);
  return (
    USER_INFO.test(userInfo) &&
    HOST_AND_PORT.test(host) &&
    !BAD_IN_HOST.test(host) &&
    ![userInfo, path, fragment].some((part) => BAD_ESCAPE.test(part))
  );
}
