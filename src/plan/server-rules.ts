import type { Code } from '../model/codes.js';
import type { DataSource } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';
import { textAt } from '../model/json.js';
import { CANONICAL_TYPES, canonicalType, isWellFormedUid, needsUrl } from '../model/plugin-types.js';
import { isAtLeast, type ServerFacts } from '../model/server-facts.js';
import { isIgnored } from './ignored.js';
import type { Match } from './match.js';

export const MAX_NAME_BYTES = 190;
export const MAX_URL_BYTES = 255;
export const AMG_MAX_DATA_SOURCES = 2000;

/** They look for credentials on the server's own disk or environment. */
const AUTH_TYPES_AMG_MAY_REFUSE = ['default', 'credentials', 'sharedCreds', 'arn', 'grafana_assume_role'];

export function lacksNeededUrl({ settings }: DesiredSource): boolean {
  return settings.url === '' && needsUrl(settings.type);
}

/** The jsonData key whose auth type Amazon Managed Grafana may refuse, if there is one. */
export function doubtfulAuthKey({ settings }: DesiredSource): string | undefined {
  return ['authType', 'sigV4AuthType'].find((key) =>
    AUTH_TYPES_AMG_MAY_REFUSE.includes(textAt(settings.jsonData, key)),
  );
}

/** Grafana 9 knows only the old ids of the plugins that were renamed. Later ones know both, so in doubt it is the old. */
export function typeToSend(type: string, { plugins }: ServerFacts): string {
  if (plugins?.has(type) || plugins?.has(canonicalType(type))) return type;
  return [...(plugins ?? CANONICAL_TYPES.keys())].find((id) => canonicalType(id) === canonicalType(type)) ?? type;
}

/** Why Grafana would refuse any update of this source, and the way out. */
export function whyUnwritable(
  desired: DesiredSource,
  live: DataSource,
  server: ServerFacts,
): { code: Code; why: string; wayOut: string } | undefined {
  if (live.readOnly) {
    const wayOut = 'Change it in the provisioning file on the server, or set "editable: true" there.';
    return { code: 'read-only', why: 'it is read-only', wayOut };
  }
  if (
    live.url === '' &&
    needsUrl(desired.settings.type) &&
    (desired.settings.url === '' || isIgnored(desired, 'url'))
  ) {
    return {
      code: 'url-required',
      why: 'Grafana updates no source of this type without a url',
      wayOut: 'Add its url, and do not list it under ignore.',
    };
  }
  if (!isWellFormedUid(live.uid) && isAtLeast(server, 12)) {
    const wayOut = 'Declare it under a new uid and delete the old one.';
    return { code: 'uid-rejected', why: 'Grafana 12 and later update no source with such a uid', wayOut };
  }
  return undefined;
}

/** Which facts these matches need, so that a plan without changes asks for none. */
export function factsNeeded(matches: readonly Match[], liveCount: number) {
  const isOverLimit = ({ desired: { settings }, uid }: Match) =>
    !isWellFormedUid(uid) ||
    Buffer.byteLength(settings.name) > MAX_NAME_BYTES ||
    Buffer.byteLength(settings.url) > MAX_URL_BYTES;
  const creates = matches.filter(({ live }) => !live).length;
  return {
    version: matches.some(isOverLimit),
    plugins: matches.some(
      ({ desired, live }) => !live || canonicalType(live.type) !== canonicalType(desired.settings.type),
    ),
    isAmg:
      (creates > 0 && liveCount + creates > AMG_MAX_DATA_SOURCES) ||
      matches.some(({ desired }) => doubtfulAuthKey(desired)),
  };
}
