import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { drift, exportWorkspace } from '../../src/index.js';
import { GRAFANA_VERSIONS, type StoredSource } from '../../src/sandbox/index.js';
import { setUp, source } from '../support/cli.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions, withWorkspace } from '../support/properties.js';

it('writes a tidy file with references for secrets, which then adopts the source', async () => {
  const { repo, org } = await setUp({ grafanaVersion: '10.4' });
  const jsonData = { query: '${__value.raw} costs $5', apiKey: 'hunter2', teamHttpHeaders: { a: 1 } };
  org.put(
    source('logs', {
      name: 'Logs (EU)',
      type: 'loki',
      url: 'http://me:hunter2@loki',
      isDefault: true,
      jsonData,
      secureJsonData: { basicAuthPassword: 'hunter2' },
    }),
  );
  expect((await repo.run('export --dir datasources')).code).toBe(0);
  expect(repo.read('datasources/logs-eu.yaml')).toMatchInlineSnapshot(`
    "# yaml-language-server: $schema=../.grafsync/schemas/datasources.schema.json
    apiVersion: 1
    datasources:
      - name: Logs (EU)
        uid: logs
        type: loki
        url: http://me:\${DS_LOGS_EU_URL_SECRET}@loki
        isDefault: true
        jsonData:
          query: $\${__value.raw} costs $$5
          apiKey: \${DS_LOGS_EU_API_KEY}
        secureJsonData:
          basicAuthPassword: \${DS_LOGS_EU_BASIC_AUTH_PASSWORD}
    "
  `);
  expect((await repo.run('drift --skip-secrets')).code).toBe(0);

  const env = {
    DS_LOGS_EU_URL_SECRET: 'hunter2',
    DS_LOGS_EU_API_KEY: 'hunter2',
    DS_LOGS_EU_BASIC_AUTH_PASSWORD: 'hunter2',
  };
  expect((await repo.expectConverges('', env)).actions).toEqual(['adopt logs']);
});

it("keeps protect and correlations, masks what came from a file, and skips other owners' sources", async () => {
  const { repo, org } = await setUp();
  repo.write('datasources/tenant', 'tenant-from-a-file');
  repo.declare([
    source('a', {
      protect: true,
      user: '$__file{tenant}',
      correlations: [{ targetUID: 'a', label: 'self', config: { field: 'f' } }],
    }),
  ]);
  await repo.expectConverges('--owner us');
  org.put(source('theirs', { jsonData: { grafsync: '{"v":1,"uid":"theirs","owner":"them"}' } }));

  expect((await repo.json('export --dir out --owner us')).codes).toContain('not-exported');
  expect(readdirSync(join(repo.dir, 'out'))).toEqual(['a.yaml']);
  expect(repo.read('out/a.yaml')).toMatch(/user: \$__file[^]*label: self[^]*protect: true/);
  expect(repo.read('out/a.yaml')).not.toMatch(/grafsync:|tenant-from/);
  await repo.expectNoChanges('out --owner us --skip-secrets');
});

it('makes safe, distinct file names and overwrites nothing unasked', async () => {
  const { repo, org } = await setUp();
  for (const [index, name] of ['Loki', 'LOKI', '../../etc/passwd', 'CON', '日本', 'grafsync'].entries())
    org.put(source(`u${index}`, { name }));
  repo.write('out/Etc-Passwd.yaml', 'mine');
  expect(await repo.json('export --dir out')).toMatchObject({ code: 1, codes: ['file-exists'] });
  expect(readdirSync(join(repo.dir, 'out'))).toEqual(['Etc-Passwd.yaml']);

  repo.write('precious', 'mine');
  symlinkSync('../precious', join(repo.dir, 'out/loki.yaml'));
  const { report } = await repo.json('export --dir out --force');
  expect(report.workspaces[0].files.map(({ file }) => file)).toEqual(
    ['loki', 'loki-2', 'etc-passwd', 'con-2', 'u4', 'grafsync-2'].map((stem) => `out/${stem}.yaml`),
  );
  expect(repo.read('precious')).toBe('mine');
});

const FRAGMENTS = [
  '$',
  '$$',
  '${',
  '}',
  '$__file{',
  'X',
  '__',
  ':',
  '@',
  '://',
  '?token=',
  '&',
  ';pwd=',
  '/',
  ' ',
  '\n',
  '#',
  '"',
  'true',
  '0',
  '1.10',
  '(sensitive)',
  'é',
  '%',
  '..',
];
const text = fc.oneof(
  fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 8 }).map((parts) => parts.join('')),
  fc.string({ unit: 'binary', maxLength: 6 }),
);
const key = fc.oneof(
  text,
  fc.constantFrom(
    'password',
    'name',
    'value',
    'timeout',
    'tlsAuth',
    'graphiteVersion',
    'grafsync',
    '__proto__',
    '<<',
    'datasourceUid',
    'sigV4Auth',
    'httpHeaderValue1',
  ),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.constantFrom('Authorization', 'false'),
    fc.boolean(),
    fc.constant(null),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3 }),
  ),
}));
const row = fc.record({
  uid: fc.oneof(fc.stringMatching(/^[\w-]{1,8}$/), text.filter(Boolean)),
  name: text.filter(Boolean),
  type: fc.constantFrom('prometheus', 'postgres', 'graphite', 'cloudwatch', 'acme-datasource'),
  access: fc.constantFrom('proxy', 'direct', 'browser'),
  url: text,
  user: text,
  database: text,
  basicAuthUser: text,
  basicAuth: fc.boolean(),
  withCredentials: fc.boolean(),
  readOnly: fc.boolean(),
  jsonData: fc.dictionary(key, value, { maxKeys: 5 }),
  secureJsonData: fc.dictionary(key, text, { maxKeys: 2 }),
});

it(
  'is followed by no drift, for any unmarked workspace with at most one default',
  async () => {
    const rows = fc
      .uniqueArray(row, { selector: ({ uid }) => uid, minLength: 1, maxLength: 4 })
      .filter((all) => new Set(all.map(({ name }) => name)).size === all.length);
    const property = fc.asyncProperty(
      fc.constantFrom(...GRAFANA_VERSIONS),
      rows,
      fc.nat(4),
      (grafanaVersion, all, defaultIndex) =>
        withWorkspace({ grafanaVersion }, async (sandbox, cwd) => {
          for (const [index, one] of all.entries())
            sandbox.org().put({ ...one, isDefault: index === defaultIndex } as StoredSource);
          const options = { cwd, env: { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token } };
          const exported = await exportWorkspace({ ...options, dir: 'datasources' });
          const report = await drift({ ...options, skipSecrets: true, failOnUnmanaged: true });
          expect(
            [...exported.diagnostics, ...report.diagnostics].filter(({ severity }) => severity === 'error'),
          ).toEqual([]);
          expect(report.workspaces[0]?.changes.filter(({ action }) => action !== 'adopt')).toEqual([]);
          expect(report.workspaces[0]?.drift).toBe(false);
        }),
    );
    await fc.assert(property, propertyOptions(200));
  },
  PROPERTY_TIMEOUT_MS,
);
