import { describe, expect, it } from 'vitest';
import { GRAFANA_VERSIONS } from '../../../src/sandbox/index.js';
import { FINGERPRINT_KEY, setUp, source } from '../../support/cli.js';

interface State {
  declare: ReturnType<typeof source>[];
  deletions?: object[];
  actions: string[];
  /** What Grafana must hold afterwards, beyond the declared names. */
  live?: Record<string, object>;
}

const a = (fields = {}) => source('a', fields);
const b = (fields = {}) => source('b', fields);
const c = (fields = {}) => source('c', fields);
const postgres = (type: string, fields = {}) => source('pg', { type, url: 'db.example:5432', ...fields });

const SCENARIOS: Record<string, State[]> = {
  'create, update and prune': [
    {
      declare: [a({ jsonData: { httpMethod: 'GET', timeout: 5 }, user: 'u' }), b()],
      actions: ['create a', 'create b'],
    },
    {
      declare: [a({ url: 'http://new.example', jsonData: { timeout: 9 } }), c({ type: 'loki' })],
      actions: ['create c', 'update a', 'delete b'],
      live: { a: { url: 'http://new.example', user: '', jsonData: { timeout: 9, grafsync: expect.any(String) } } },
    },
  ],
  'the default is forced, moved, left and dropped': [
    {
      declare: [a({ isDefault: false }), b({ isDefault: false })],
      actions: ['create a', 'create b'],
      live: { a: { isDefault: false }, b: { isDefault: false } },
    },
    { declare: [a({ isDefault: true }), b()], actions: ['update a'], live: { a: { isDefault: true } } },
    {
      declare: [a({ user: 'u' }), b({ isDefault: true })],
      actions: ['update a', 'update b'],
      live: { a: { isDefault: false }, b: { isDefault: true } },
    },
    { declare: [a({ user: 'u' }), b({ user: 'u' })], actions: ['update b'], live: { b: { isDefault: true } } },
    {
      declare: [a({ user: 'u' }), b({ user: 'u', isDefault: false })],
      actions: ['update b'],
      live: { b: { isDefault: false } },
    },
  ],
  'names are swapped, rotated, passed on and reused': [
    { declare: [a(), b(), c()], actions: ['create a', 'create b', 'create c'] },
    { declare: [a({ name: 'B' }), b({ name: 'A', isDefault: true }), c()], actions: ['update a', 'update b'] },
    {
      declare: [a({ name: 'A' }), b({ name: 'C' }), c({ name: 'B' })],
      actions: ['update a', 'update b', 'update c'],
      live: { b: { isDefault: true } },
    },
    {
      declare: [a({ name: 'C' }), b({ name: 'Z' }), source('d', { name: 'A' }), source('e', { name: 'B' })],
      actions: ['create d', 'create e', 'update a', 'update b', 'delete c'],
    },
  ],
  'a secret is set, kept through an update, and cleared': [
    { declare: [a({ secureJsonData: { password: '${PASSWORD}', token: 't0ken' } })], actions: ['create a'] },
    {
      declare: [a({ user: 'u', secureJsonData: { password: '${PASSWORD}' } })],
      actions: ['update a'],
      live: { a: { secureJsonData: { password: 'Pa$sw0rd', token: '' } } },
    },
  ],
  'aliases, order and empty values are no difference, but a new type is': [
    { declare: [postgres('postgres', { jsonData: { database: 'd', sslmode: 'disable' } })], actions: ['create pg'] },
    {
      declare: [
        postgres('grafana-postgresql-datasource', {
          version: 9,
          editable: true,
          user: '',
          jsonData: { sslmode: 'disable', x: [], y: { z: null }, database: 'd' },
        }),
      ],
      actions: [],
    },
    { declare: [postgres('mysql')], actions: ['update pg'], live: { pg: { type: 'mysql' } } },
  ],
  "Grafana's delete-and-declare habit": [
    { declare: [a(), b()], deletions: [{ name: 'A', orgId: 1 }], actions: ['create a', 'create b'] },
    {
      declare: [a({ user: 'u' }), b()],
      deletions: [{ name: 'A', orgId: 1 }],
      actions: ['update a'],
      live: { a: { version: 2 } },
    },
  ],
};

const PROFILES = [
  ...GRAFANA_VERSIONS.map((grafanaVersion) => ({ grafanaVersion, amg: false })),
  { grafanaVersion: '10.4' as const, amg: true },
];

describe.each(PROFILES)('Grafana $grafanaVersion, AMG $amg', (profile) => {
  it.each(Object.entries(SCENARIOS))('%s', async (_, states) => {
    const { repo, org } = await setUp(profile, { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY, PASSWORD: 'Pa$sw0rd' });
    repo.write('grafsync.yaml', { owner: 'team', prune: true });
    const ids = new Map();

    for (const { declare, deletions, actions, live = {} } of states) {
      repo.declare(declare, { deleteDatasources: deletions });
      expect(
        (await repo.json('apply --yes')).changes.map(({ action, uid, outcome }) => `${action} ${uid} ${outcome}`),
      ).toEqual(actions.map((action) => `${action} applied`));
      expect(await repo.json('plan --detailed-exitcode')).toMatchObject({ code: 0, actions: [] });

      expect(new Map(org.all().map(({ uid, name }) => [uid, name]))).toEqual(
        new Map(declare.map(({ uid, name }) => [uid, name])),
      );
      for (const [uid, fields] of Object.entries(live)) expect(org.get(uid)).toEqual({ ...org.get(uid), ...fields });
      // Changed in place, never deleted and made again.
      for (const { uid, id } of org.all()) expect(ids.set(uid, ids.get(uid) ?? id).get(uid)).toBe(id);
    }
  });
});
