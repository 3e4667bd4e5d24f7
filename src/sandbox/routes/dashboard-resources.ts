// The Kubernetes-style API, which alone gives a schema 2 dashboard as it is stored.
import { GROUP, isSchema2, namespaceOf } from '../dashboards/api-versions.js';
import { convertDashboard } from '../dashboards/convert.js';
import { ok, Refusal, type Reply } from '../http/replies.js';
import { type Call, positiveInteger, type Route } from '../http/router.js';
import { compareText, type JsonObject, objectAt } from '../json.js';
import { generateUid, type StoredDashboard } from '../state/rows.js';

const ALL = `/apis/${GROUP}/:version/namespaces/:namespace/dashboards`;
const ONE = `${ALL}/:uid`;
const RESOURCE = `dashboards.${GROUP}`;
const READ = { method: 'GET', action: 'dashboards:read' } as const;
const action = 'dashboards:write';
const REASONS = { 400: 'BadRequest', 403: 'Forbidden', 404: 'NotFound', 409: 'Conflict', 500: 'InternalError' };

export const dashboardResourceRoutes: Route[] = [
  {
    ...READ,
    pattern: '/apis',
    handle: (call) => ok({ kind: 'APIGroupList', apiVersion: 'v1', groups: [group(call)] }),
  },
  { ...READ, pattern: `/apis/${GROUP}`, handle: (call) => ok({ kind: 'APIGroup', apiVersion: 'v1', ...group(call) }) },
  { ...READ, pattern: ALL, handle: list },
  { ...READ, pattern: ONE, handle: get },
  { method: 'POST', pattern: ALL, action, handle: create },
  { method: 'PUT', pattern: ONE, action, handle: replace },
  { ...READ, method: 'ANY', pattern: '/apis/*', handle: () => unknownResource().reply },
];

function group({ grafana }: Call): object {
  const versions = grafana.profile.dashboardVersions.map((version) => ({
    groupVersion: `${GROUP}/${version}`,
    version,
  }));
  return { name: GROUP, versions, preferredVersion: versions[0] };
}

function list(call: Call): Reply {
  const version = requireVersion(call);
  const after = Buffer.from(call.query.get('continue') ?? '', 'base64url').toString();
  const rest = [...call.org.dashboards.values()].filter(({ uid }) => uid > after);
  const page = rest.toSorted((a, b) => compareText(a.uid, b.uid)).slice(0, positiveInteger(call.query.get('limit')));
  const last = page.length < rest.length ? page.at(-1) : undefined;
  const metadata = { continue: last && Buffer.from(last.uid).toString('base64url') };
  const items = page.map((stored) => view(call, read(call, stored), version));
  return ok({ kind: 'DashboardList', apiVersion: `${GROUP}/${version}`, metadata, items });
}

function get(call: Call): Reply {
  const version = requireVersion(call);
  return ok(view(call, read(call, requireDashboard(call)), version));
}

function create(call: Call): Reply {
  const version = requireVersion(call);
  const { name } = objectAt(call.body, 'metadata');
  const uid = typeof name === 'string' && name !== '' ? name : generateUid();
  if (call.org.dashboards.has(uid)) throw failure(409, `${RESOURCE} "${uid}" already exists`, uid, 'AlreadyExists');
  return { status: 201, body: view(call, save(call, uid, version), version) };
}

function replace(call: Call): Reply {
  const version = requireVersion(call);
  const { uid, version: generation } = requireDashboard(call);
  const { name, resourceVersion } = objectAt(call.body, 'metadata');
  if (name !== uid) throw failure(400, 'the name of the object does not match the name on the URL');
  if (resourceVersion && resourceVersion !== String(generation)) {
    throw failure(409, `Operation cannot be fulfilled on ${RESOURCE} "${uid}": the object has been modified`, uid);
  }
  return ok(view(call, save(call, uid, version), version));
}

function save({ org, body }: Call, uid: string, apiVersion: string): StoredDashboard {
  const { apiVersion: sent = `${GROUP}/${apiVersion}` } = objectAt(body);
  const spec = objectAt(body, 'spec');
  if (sent !== `${GROUP}/${apiVersion}`) throw failure(400, 'the API version in the data does not match the URL');
  if (typeof spec.title !== 'string' || spec.title.trim() === '') throw failure(400, 'Dashboard title cannot be empty');
  if (!isSchema2(apiVersion) && 'elements' in spec) throw failure(400, 'dashboard appears to be in v2 format');
  const annotations = objectAt(body, 'metadata', 'annotations');
  return org.dashboards.saveIfChanged({ uid, title: spec.title, apiVersion, spec, annotations });
}

function requireVersion({ grafana, org, params: { version = '', namespace, uid } }: Call): string {
  if (!grafana.profile.dashboardVersions.includes(version)) throw unknownResource();
  if (namespace !== namespaceOf(org.id)) throw failure(403, `${RESOURCE} is forbidden: invalid namespace`, uid);
  return version;
}

function requireDashboard({ org, params: { uid = '' } }: Call): StoredDashboard {
  const stored = org.dashboards.get(uid);
  if (!stored) throw failure(404, `${RESOURCE} "${uid}" not found`, uid);
  return stored;
}

function read({ org }: Call, stored: StoredDashboard): StoredDashboard {
  if (org.dashboards.readFails(stored.uid)) throw failure(500, 'Internal error occurred: database is locked');
  return stored;
}

function view({ grafana, org }: Call, stored: StoredDashboard, version: string): JsonObject {
  const { spec, conversion } = convertDashboard(grafana, stored, version);
  const metadata = {
    name: stored.uid,
    namespace: namespaceOf(org.id),
    uid: stored.resourceUid,
    resourceVersion: String(stored.version),
    generation: stored.version,
    creationTimestamp: stored.created,
    labels: { 'grafana.app/deprecatedInternalID': String(stored.id) },
    annotations: { 'grafana.app/createdBy': 'user:admin', ...stored.annotations },
  };
  return { kind: 'Dashboard', apiVersion: `${GROUP}/${version}`, metadata, spec, status: { conversion } };
}

function unknownResource(): Refusal {
  return failure(404, 'the server could not find the requested resource');
}

function failure(code: keyof typeof REASONS, message: string, name?: string, reason = REASONS[code]): Refusal {
  const details = name === undefined ? undefined : { name, group: GROUP, kind: 'dashboards' };
  const envelope = { kind: 'Status', apiVersion: 'v1', metadata: {}, status: 'Failure' };
  return new Refusal(code, { ...envelope, message, reason, details, code });
}
