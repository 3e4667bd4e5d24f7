import type { CacheSettings } from '../../model/access.js';
import { parseBoolean } from '../../model/declared.js';
import { formatDuration, parseDuration } from '../../model/duration.js';
import { type Json, type JsonObject, valueAt } from '../../model/json.js';
import { MASK } from '../../model/secret.js';
import { isSame } from '../diff.js';
import type { Attachment, Problem } from './attachment.js';
import { readEachSource } from './each-source.js';

export interface CachingRoutes {
  caching: {
    get(uid: string): Promise<CacheSettings | undefined>;
    set(uid: string, settings: CacheSettings): Promise<CacheSettings>;
  };
}

const OFF: CacheSettings = { enabled: false };
/** Grafana takes both or neither, so this stands in for the one that a file leaves out. */
const USUAL_TTL_MS = 300_000;

export const caching: Attachment<CachingRoutes, CacheSettings> = {
  noun: 'cache setting',
  unsupportedCode: 'unsupported',
  offeredBy: 'It takes Grafana Enterprise or Cloud.',
  ignoresReadOnly: true,

  async read(routes, uids) {
    const bySource = await readEachSource(
      uids,
      (uid) => routes.caching.get(uid),
      ({ enabled }) => enabled,
    );
    return bySource && { bySource, context: undefined };
  },

  describe,

  compare(value, live = OFF, { uid }) {
    const { wanted, problems } = readDeclared(value, live);
    const [before, after] = [describe(live), describe(wanted)];
    const isWanted = (found: CacheSettings = OFF) => isSame(describe(found), after);
    const write = {
      send: async (routes: CachingRoutes) => (isWanted(await routes.caching.set(uid, wanted)) ? [] : ['the caching']),
      hasLanded: async (routes: CachingRoutes) => isWanted(await routes.caching.get(uid)),
    };
    return { declared: after, before, after, writes: isSame(before, after) ? [] : [write], problems };
  },
};

function describe({ enabled, ttl }: CacheSettings): JsonObject {
  return {
    enabled,
    ...(ttl && { ttlQueries: formatDuration(ttl.queries), ttlResources: formatDuration(ttl.resources) }),
  };
}

/** A reference has become text by now. With secrets skipped, what is masked is taken to be as Grafana has it. */
function readDeclared(value: Json, live: CacheSettings): { wanted: CacheSettings; problems: Problem[] } {
  const problems: Problem[] = [];
  const read = <Value>(key: string, parse: (text: string) => Value | undefined, held: Value, expected: string) => {
    const given = valueAt(value, key);
    if (given === undefined) return undefined;
    const parsed = given === MASK ? held : parse(typeof given === 'string' ? given : JSON.stringify(given));
    if (parsed === undefined)
      problems.push({ code: 'bad-value', path: [key], message: `needs ${expected} as ${key}.` });
    return parsed;
  };
  const duration = 'a duration, such as 30s or 5m,';
  const enabled = read('enabled', parseBoolean, live.enabled, 'true or false') ?? true;
  const queries = read('ttlQueries', parseDuration, live.ttl?.queries ?? USUAL_TTL_MS, duration);
  const resources = read('ttlResources', parseDuration, live.ttl?.resources ?? USUAL_TTL_MS, duration);
  if (!enabled || (queries ?? resources) === undefined) return { wanted: { enabled }, problems };
  return {
    wanted: { enabled, ttl: { queries: queries ?? USUAL_TTL_MS, resources: resources ?? USUAL_TTL_MS } },
    problems,
  };
}
