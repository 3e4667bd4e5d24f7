import { bindBody } from '../http/binding.js';
import { ok, plainError, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { requireSource } from '../rules/find-source.js';
import type { CacheSettings } from '../state/rows.js';

const BASE = '/api/datasources/:uid/cache';
const DEFAULT_TTL_MS = 300_000;
const UNSET: CacheSettings = { enabled: false, useDefaultTTL: true, ttlQueriesMs: 0, ttlResourcesMs: 0 };
const WRITE = {
  method: 'POST',
  action: 'datasources.caching:write',
  writeFailure: 'Failed to update cache settings',
} as const;

export const cachingRoutes: Route[] = [
  { method: 'GET', pattern: BASE, action: 'datasources.caching:read', handle: get },
  { ...WRITE, pattern: BASE, handle: update },
  { ...WRITE, pattern: `${BASE}/enable`, handle: (call) => save(call, { enabled: true }, 'Data source cache enabled') },
  {
    ...WRITE,
    pattern: `${BASE}/disable`,
    handle: (call) => save(call, { enabled: false }, 'Data source cache disabled'),
  },
];

/** Settings that were never saved are a 404 or the defaults. Either may be so, so old versions give the first. */
function get(call: Call): Reply {
  const source = requireSource(call);
  const stored = call.org.caching.get(source.id);
  if (!stored && call.grafana.profile.major < 12) throw plainError(404, 'Data source cache settings not found');
  return view(source, stored ?? UNSET, 'Data source cache settings loaded');
}

function update(call: Call): Reply {
  const body = bindBody(call);
  const settings = {
    enabled: body.boolean('enabled'),
    useDefaultTTL: body.boolean('useDefaultTTL'),
    ttlQueriesMs: body.integer('ttlQueriesMs'),
    ttlResourcesMs: body.integer('ttlResourcesMs'),
  };
  if (Math.min(settings.ttlQueriesMs, settings.ttlResourcesMs) < 0) throw plainError(400, 'Invalid TTL');
  return save(call, settings, 'Data source cache settings updated');
}

function save(call: Call, changes: Partial<CacheSettings>, message: string): Reply {
  const source = requireSource(call);
  const settings = { ...(call.org.caching.get(source.id) ?? UNSET), ...changes };
  call.org.caching.set(source.id, settings);
  return view(source, settings, message);
}

function view({ id, uid }: { id: number; uid: string }, settings: CacheSettings, message: string): Reply {
  const defaults = settings.useDefaultTTL && { ttlQueriesMs: DEFAULT_TTL_MS, ttlResourcesMs: DEFAULT_TTL_MS };
  return ok({ message, dataSourceID: id, dataSourceUID: uid, ...settings, ...defaults, defaultTTLMs: DEFAULT_TTL_MS });
}
