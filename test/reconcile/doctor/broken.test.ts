// Through the library, whose pause between retries can be cut short.
import { devNull } from 'node:os';
import { expect, it, vi } from 'vitest';
import { doctor } from '../../../src/commands/doctor.js';
import { ASSUMPTIONS } from '../../../src/reconcile/doctor/list.js';
import type { SandboxOptions } from '../../../src/sandbox/index.js';
import { setUp, source } from '../../support/cli.js';
import { answers, NO_ROUTE, replies, sends, statuses, type Tamper, tampered, withStatus } from './support.js';

// The SDK looks for profiles through this process's own environment.
for (const name of ['AWS_CONFIG_FILE', 'AWS_SHARED_CREDENTIALS_FILE']) vi.stubEnv(name, devNull);

type Context = Awaited<ReturnType<typeof setUp>>;

interface Breakage {
  id: string;
  how: string;
  /** `differs` unless given. */
  status?: 'unavailable';
  /** Other rows that differ because of it. */
  also?: string[];
  options?: SandboxOptions;
  isEmpty?: boolean;
  /** Whether the server takes the default from the real source. */
  movesDefault?: boolean;
  arrange?: (context: Context) => Tamper | void;
}

const LIST = /^GET \/api\/datasources$/;
const READ = /^GET \/api\/datasources\/(uid\/[^/]+|\d+)$/;
const CREATE = /^POST \/api\/datasources$/;
const UPDATE = /^PUT \/api\/datasources\//;
const WRITE = /^(POST \/api\/datasources$|PUT )/;
const DENIED = { status: 403, body: { message: 'Permission denied' } };

const asViewer = ({ repo, sandbox }: Context) => void (repo.env.GRAFANA_TOKEN = sandbox.addToken({ role: 'Viewer' }));

const BREAKAGES: Breakage[] = [
  {
    id: 'aws-identity',
    how: 'a misspelt profile',
    arrange: ({ repo }) =>
      repo.write('grafsync.yaml', { workspaces: { prod: { aws: { profile: 'no-such-profile' } } } }),
  },
  {
    id: 'secret-references',
    how: 'a file is missing',
    arrange: ({ repo }) => repo.declare([source('a', { secureJsonData: { password: '$__file{missing}' } })]),
  },
  { id: 'list', how: 'a sign-in page answers', arrange: () => answers(/./, { status: 200, body: '<html>' }) },
  { id: 'role', how: 'a Viewer', arrange: asViewer },
  {
    id: 'role',
    how: 'a Viewer who may not list',
    also: ['list'],
    options: { grafanaVersion: '9.4', amg: true },
    arrange: asViewer,
  },
  {
    id: 'role',
    how: 'a Viewer, without the permissions API',
    arrange: (context) => {
      asViewer(context);
      return answers(/access-control/, NO_ROUTE);
    },
  },
  { id: 'organisation', how: 'no route', isEmpty: true, arrange: () => answers(/\/api\/org$/, NO_ROUTE) },
  {
    id: 'organisation',
    how: "another organisation's token",
    arrange: ({ repo }) => repo.write('grafsync.yaml', { workspaces: { prod: { orgId: 2 } } }),
  },
  {
    id: 'list-complete',
    how: '5,000 rows',
    status: 'unavailable',
    arrange: () => replies(LIST, (rows) => [...rows, ...Array.from({ length: 5000 - rows.length }, () => rows.at(-1))]),
  },
  { id: 'version', how: 'hidden', status: 'unavailable', arrange: () => replies(/settings$/, () => ({})) },
  { id: 'plugins', how: 'no route', status: 'unavailable', arrange: () => answers(/\/api\/plugins/, NO_ROUTE) },
  { id: 'plugin-versions', how: 'no route', status: 'unavailable', arrange: () => answers(/plugins/, NO_ROUTE) },
  {
    id: 'read',
    how: 'a cache gives another source',
    arrange: () => replies(/uid\/real$/, (body) => ({ ...body, uid: 'other' })),
  },
  {
    id: 'read',
    how: 'no route by uid or id',
    also: ['read-missing', 'create'],
    arrange: () => answers(READ, NO_ROUTE),
  },
  {
    id: 'read-missing',
    how: "a gateway's own 404",
    arrange: () => async (call) => {
      const answer = await call.pass();
      return answer.status === 404 ? { status: 404, body: 'Nothing here' } : answer;
    },
  },
  { id: 'read-version', how: 'version 0', status: 'unavailable', options: { losesVersionOnRead: true } },
  { id: 'dashboards', how: 'denied', status: 'unavailable', arrange: () => answers(/\/api\/search/, DENIED) },
  { id: 'alert-rules', how: 'switched off', status: 'unavailable', options: { unifiedAlerting: false } },
  { id: 'alert-rules', how: 'denied', status: 'unavailable', arrange: () => answers(/rules$/, DENIED) },
  { id: 'library-panels', how: 'no route', status: 'unavailable', arrange: () => answers(/library/, NO_ROUTE) },
  {
    id: 'usage-scan',
    how: 'a dashboard is denied',
    status: 'unavailable',
    arrange: ({ org }) => {
      org.addDashboard({ uid: 'board', title: 'Board' });
      return answers(/\/board$/, DENIED);
    },
  },
  { id: 'correlations', how: 'no route', status: 'unavailable', arrange: () => answers(/correlations/, NO_ROUTE) },
  { id: 'permissions', how: 'open source', status: 'unavailable' },
  { id: 'label-rules', how: 'too old', status: 'unavailable', options: { enterprise: true } },
  { id: 'caching', how: 'AMG', status: 'unavailable', options: { enterprise: true, amg: true } },
  { id: 'create', how: 'the uid is ignored', arrange: () => sends(CREATE, (body) => ({ ...body, uid: '' })) },
  {
    id: 'create',
    how: 'the quota is full',
    arrange: () => answers(CREATE, { status: 403, body: { message: 'data_source Quota reached' } }),
  },
  {
    id: 'unique-uid',
    how: 'a taken uid is replaced by a new one',
    arrange: ({ org }) => sends(CREATE, (body) => (org.get(body.uid) ? { ...body, uid: '' } : body)),
  },
  { id: 'update', how: 'no route by uid or id', arrange: () => answers(UPDATE, NO_ROUTE) },
  {
    id: 'update',
    how: 'a rename is ignored',
    arrange: ({ org }) => sends(UPDATE, (body) => ({ ...body, name: org.get(body.uid)?.name })),
  },
  {
    id: 'settings-stored',
    how: 'the url is tidied',
    arrange: () => sends(WRITE, (body) => ({ ...body, url: body.url.replace(/\/$/, '') })),
  },
  {
    id: 'settings-replaced',
    how: 'jsonData is merged',
    arrange: ({ org }) =>
      sends(UPDATE, (body) => ({ ...body, jsonData: { ...org.get(body.uid)?.jsonData, ...body.jsonData } })),
  },
  {
    id: 'marker',
    how: 'it is dropped',
    arrange: () => sends(WRITE, (body) => ({ ...body, jsonData: { ...body.jsonData, grafsync: undefined } })),
  },
  {
    id: 'marker',
    how: 'the list has no jsonData',
    arrange: () => replies(LIST, (rows) => rows.map((row) => ({ ...row, jsonData: undefined }))),
  },
  {
    id: 'delete',
    how: 'it only says so',
    arrange: () => answers(/^DELETE .*uid\/[^/]+$/, { status: 200, body: { message: 'Data source deleted' } }),
  },
  {
    id: 'version-count',
    how: 'it counts in twos',
    arrange: ({ org }) =>
      sends(UPDATE, (body) =>
        body.version === org.get(body.uid)?.version ? { ...body, version: body.version + 1 } : body,
      ),
  },
  {
    id: 'version-check',
    how: 'any version is taken',
    arrange: ({ org }) => sends(UPDATE, (body) => ({ ...body, version: org.get(body.uid)?.version })),
  },
  {
    id: 'secrets-flagged',
    how: 'no flags',
    arrange: () => replies(READ, (body) => ({ ...body, secureJsonFields: {} })),
  },
  {
    id: 'secrets-hidden',
    how: 'they are returned',
    arrange: ({ org }) => replies(READ, (body) => ({ ...body, secureJsonData: org.get(body.uid)?.secureJsonData })),
  },
  {
    id: 'secrets-merged',
    how: 'they are replaced',
    arrange: ({ org }) =>
      sends(UPDATE, (body) => {
        org.put({ uid: body.uid, secureJsonData: {} });
        return body;
      }),
  },
  {
    id: 'secrets-cleared',
    how: 'an empty one is ignored',
    arrange: () =>
      sends(UPDATE, (body) => ({
        ...body,
        secureJsonData: Object.fromEntries(Object.entries(body.secureJsonData ?? {}).filter(([, value]) => value)),
      })),
  },
  {
    id: 'default-kept',
    how: 'every new source is the default',
    movesDefault: true,
    arrange: () => sends(CREATE, (body) => ({ ...body, isDefault: true })),
  },
  {
    id: 'default-moves',
    how: 'the old default keeps its flag',
    isEmpty: true,
    arrange:
      ({ org }) =>
      async (call) => {
        if (!UPDATE.test(call.route) || !call.body.isDefault) return undefined;
        const holders = org.all().filter(({ isDefault }) => isDefault);
        const answer = await call.pass();
        for (const { uid } of holders) org.put({ uid, isDefault: true });
        return answer;
      },
  },
  {
    id: 'correlations-write',
    how: 'the description is dropped',
    arrange: () => sends(/^POST .*correlations$/, (body) => ({ ...body, description: '' })),
  },
  {
    id: 'permissions-write',
    how: 'a removal is ignored',
    options: { enterprise: true },
    arrange: () =>
      sends(/^POST .*access-control/, (body) => ({
        permissions: body.permissions.filter(({ permission }) => permission),
      })),
  },
  {
    id: 'permissions-write',
    how: 'teams are hidden',
    options: { enterprise: true },
    arrange: () => replies(/user\/permissions/, (body) => ({ ...body, 'teams:read': ['teams:id:1'] })),
  },
  {
    id: 'label-rules-write',
    how: 'only the first rule is kept',
    options: { enterprise: true, grafanaVersion: '12.4' },
    arrange: ({ org }) => {
      org.addTeam('SRE');
      return sends(/^PUT .*lbac/, ({ rules }) => ({
        rules: rules.map((one) => ({ ...one, rules: one.rules.slice(0, 1) })),
      }));
    },
  },
  {
    id: 'caching-write',
    how: 'the default TTL always wins',
    options: { enterprise: true },
    arrange: () => sends(/^POST .*cache$/, (body) => ({ ...body, useDefaultTTL: true })),
  },
];

it('every assumption has a case that breaks it', () => {
  expect([...new Set(BREAKAGES.map(({ id }) => id))]).toEqual(ASSUMPTIONS.map(({ id }) => id));
});

it.each(BREAKAGES)(
  '$id: $how',
  async ({ id, status = 'differs', also = [], options, isEmpty, movesDefault, arrange }) => {
    const context = await setUp({ grafanaVersion: '10.4', ...options });
    const { repo, org, sandbox } = context;
    if (!isEmpty) org.put(source('real', { isDefault: true }));
    const before = org.all();
    const tamper = arrange?.(context);
    const env = { ...repo.env, GRAFANA_URL: tamper ? await tampered(sandbox, tamper) : sandbox.url };

    const diagnosis = await doctor({ env, cwd: repo.dir, write: true, retryDelayMs: 1 });
    const differing = status === 'differs' ? [id, ...also] : [];
    expect(statuses(diagnosis)[id]).toBe(status);
    expect(withStatus(diagnosis, 'differs').sort()).toEqual(differing.sort());
    expect(diagnosis.diagnostics.some(({ code }) => code === 'assumption-differs')).toBe(status === 'differs');
    expect(diagnosis.diagnostics.some(({ severity }) => severity === 'error')).toBe(status === 'differs');
    expect(org.all()).toEqual(movesDefault ? before.map((row) => ({ ...row, isDefault: false })) : before);
  },
);
