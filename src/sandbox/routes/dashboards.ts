import { bindBody } from '../http/binding.js';
import { ok, plainError, Refusal, type Reply } from '../http/replies.js';
import { type Call, pageOf, positiveInteger, type Route } from '../http/router.js';
import { compareText } from '../json.js';
import { generateUid, type StoredDashboard } from '../state/rows.js';

const ONE = '/api/dashboards/uid/:uid';
const READ = { method: 'GET', action: 'dashboards:read' } as const;
const WRITE = { action: 'dashboards:write', writeFailure: 'Failed to save dashboard' } as const;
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
    .filter(({ json }) => json.title.toLowerCase().includes(words))
    .toSorted((a, b) => compareText(a.json.title, b.json.title));
  const page = pageOf(hits, positiveInteger(query.get('page')) ?? 1, limit);
  return ok(page.map(({ id, json: { uid, title } }) => ({ id, uid, title, url: urlOf(call, uid), type: 'dash-db' })));
}

function get(call: Call): Reply {
  const { id, version, json } = requireDashboard(call);
  return ok({ dashboard: { ...json, id, version }, meta: { type: 'db', url: urlOf(call, json.uid), version } });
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
  const { id, version } = call.org.saveDashboard({ ...sent, uid, title });
  return ok({ id, uid, status: 'success', url: urlOf(call, uid), version });
}

function remove(call: Call): Reply {
  const { id, json } = requireDashboard(call);
  call.org.dashboards.delete(json.uid);
  return ok({ id, title: json.title, message: `Dashboard ${json.title} deleted` });
}

function listLibraryPanels({ org, query }: Call): Reply {
  const perPage = positiveInteger(query.get('perPage')) ?? 100;
  const page = positiveInteger(query.get('page')) ?? 1;
  const panels = [...org.libraryPanels.values()].toSorted((a, b) => compareText(a.name, b.name));
  const elements = pageOf(panels, page, perPage).map((panel) => ({ ...panel, kind: LIBRARY_PANEL_KIND }));
  return ok({ result: { totalCount: panels.length, elements, page, perPage } });
}

function requireDashboard({ org, params }: Call): StoredDashboard {
  const dashboard = org.dashboards.get(params.uid ?? '');
  if (!dashboard) throw plainError(404, 'Dashboard not found');
  return dashboard;
}

function urlOf({ grafana }: Call, uid: string): string {
  return `${grafana.options.subPath}/d/${uid}`;
}
