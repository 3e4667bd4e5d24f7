import { GROUP, isSchema2, LEGACY_VERSION, namespaceOf } from '../dashboards/api-versions.js';
import { convertDashboard } from '../dashboards/convert.js';
import { bindBody } from '../http/binding.js';
import { ok, plainError, Refusal, type Reply } from '../http/replies.js';
import { type Call, pageOf, positiveInteger, type Route } from '../http/router.js';
import { compareText } from '../json.js';
import { generateUid, type StoredDashboard } from '../state/rows.js';
import { searchHit, slugOf, urlOf } from './dashboard-views.js';

const ONE = '/api/dashboards/uid/:uid';
const READ = { method: 'GET', action: 'dashboards:read' } as const;
const WRITE = { action: 'dashboards:write', writeFailure: 'Failed to save dashboard' } as const;
const NOT_FOUND = 'Dashboard not found';
const LIBRARY_PANEL_KIND = 1;

export const dashboardRoutes: Route[] = [
  { ...READ, pattern: '/api/search', handle: search },
  { ...READ, pattern: ONE, handle: get },
  { ...READ, pattern: '/api/library-elements', handle: listLibraryPanels },
  { ...WRITE, method: 'POST', pattern: '/api/dashboards/db', handle: save },
  { ...WRITE, method: 'DELETE', pattern: ONE, handle: remove },
];

function search(call: Call): Reply {
  const { org, query } = call;
  const limit = positiveInteger(query.get('limit')) ?? 1000;
  if (limit > 5000) {
    throw plainError(422, 'Limit is above maximum allowed (5000), use paging parameter to access hits beyond limit');
  }
  if (query.get('type') === 'dash-folder') return ok([]);
  const words = (query.get('query') ?? '').toLowerCase();
  const hits = [...org.dashboards.values()]
    .filter(({ title }) => title.toLowerCase().includes(words))
    .toSorted((a, b) => compareText(a.title.toLowerCase(), b.title.toLowerCase()));
  const page = pageOf(hits, positiveInteger(query.get('page')) ?? 1, limit);
  return ok(page.map((dashboard) => searchHit(call, dashboard)));
}

/** A schema 2 dashboard that converts comes back as any classic one: nothing in the reply tells them apart. */
function get(call: Call): Reply {
  const { grafana, org } = call;
  const stored = requireDashboard(call);
  const { id, uid, version } = stored;
  if (org.dashboards.readFails(uid)) throw plainError(404, NOT_FOUND);
  const converted = convertDashboard(grafana, stored, LEGACY_VERSION);
  const { spec, apiVersion } = converted.conversion?.failed ? stored : { ...converted, apiVersion: LEGACY_VERSION };
  if (grafana.options.refusesSchema2 && isSchema2(apiVersion)) {
    const path = `/apis/${GROUP}/${apiVersion}/namespaces/${namespaceOf(org.id)}/dashboards/${uid}`;
    throw plainError(406, `dashboard api version not supported, use ${path} instead`);
  }
  const meta = {
    type: 'db',
    slug: slugOf(stored.title),
    url: urlOf(call, stored),
    version,
    ...(grafana.hasApis && { apiVersion }),
  };
  return ok({ dashboard: { ...spec, id, uid, version }, meta });
}

function save(call: Call): Reply {
  const body = bindBody(call);
  const sent = body.object('dashboard');
  const { title } = sent;
  if (typeof title !== 'string' || title.trim() === '') throw plainError(400, 'Dashboard title cannot be empty');
  const uid = typeof sent.uid === 'string' && sent.uid !== '' ? sent.uid : generateUid();
  const old = call.org.dashboards.get(uid);
  if (old && old.version !== sent.version && !body.boolean('overwrite')) {
    throw new Refusal(412, { message: 'The dashboard has been changed by someone else', status: 'version-mismatch' });
  }
  const saved = call.org.dashboards.saveClassic({ ...sent, uid, title });
  return ok({ id: saved.id, uid, status: 'success', url: urlOf(call, saved), version: saved.version });
}

function remove(call: Call): Reply {
  const { id, uid, title } = requireDashboard(call);
  call.org.dashboards.delete(uid);
  return ok({ ...(call.grafana.hasApis ? { uid } : { id }), title, message: `Dashboard ${title} deleted` });
}

/** What the caller may not see is dropped after paging and counting, so a short page need not be the last. */
function listLibraryPanels({ org, query }: Call): Reply {
  const perPage = positiveInteger(query.get('perPage')) ?? 100;
  const page = positiveInteger(query.get('page')) ?? 1;
  const panels = [...org.libraryPanels.values()].toSorted((a, b) => compareText(a.name, b.name));
  const elements = pageOf(panels, page, perPage)
    .filter(({ hidden }) => !hidden)
    .map(({ uid, name, model }) => ({ uid, name, model, kind: LIBRARY_PANEL_KIND }));
  return ok({ result: { totalCount: panels.length, elements, page, perPage } });
}

function requireDashboard({ org, params }: Call): StoredDashboard {
  const dashboard = org.dashboards.get(params.uid ?? '');
  if (!dashboard) throw plainError(404, NOT_FOUND);
  return dashboard;
}
