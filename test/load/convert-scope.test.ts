import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { convertFiles } from '../../src/load/convert/index.js';
import { hasErrors } from '../../src/model/diagnostic.js';
import { folderWith, loadText } from './support.js';

async function convert(...documents: object[]) {
  const text = documents.map((document) => stringify(document, { aliasDuplicateObjects: false })).join('---\n');
  const { yaml, diagnostics } = await convertFiles(folderWith({ 'a.yaml': text }), ['a.yaml']);
  const loaded = await loadText(yaml);
  expect(hasErrors(loaded.diagnostics)).toBe(false);
  expect(yaml + JSON.stringify(diagnostics)).not.toMatch(/canary/i);
  // Each diagnostic with the key on its line.
  const found = diagnostics.map(
    ({ severity, line = 0 }) => `${severity} ${/[\w./]+/.exec(text.split('\n')[line - 1] ?? '')?.[0]}`,
  );
  const said = diagnostics.map(({ message }) => message).join('\n');
  return { ...loaded, names: loaded.entries.map(({ name }) => name), found, said };
}

const entry = (name: string, more = {}) => ({ name, type: 'acme', ...more });
const file = (...datasources: object[]) => ({ apiVersion: 1, datasources });
const operator = (name: string, spec = {}, metadata = {}) => ({
  kind: 'GrafanaDatasource',
  metadata,
  spec: { datasource: entry(name), ...spec },
});
const crossplane = (name: string, spec = {}, annotations = {}) => ({
  apiVersion: 'oss.grafana.crossplane.io/v1alpha1',
  kind: 'DataSource',
  metadata: { annotations },
  spec: { forProvider: entry(name), ...spec },
});
const gcx = (name: string, namespace: string) => ({
  apiVersion: 'acme.datasource.grafana.app/v0alpha1',
  kind: 'DataSource',
  metadata: { name, namespace },
  spec: { title: name },
});

describe('organizations', () => {
  it('drops a lone orgId 1 from entries, but never from a deletion', async () => {
    const deleteDatasources = [{ name: 'Old', orgId: 1 }];
    const { entries, deletions } = await convert({ ...file(entry('A', { orgId: 1 })), deleteDatasources });
    expect([entries, deletions]).toEqual([[entry('A')], deleteDatasources]);
  });

  it.each([
    ['an entry', file(entry('C', { orgId: 2 })), 2],
    ['a reference', file(entry('C', { orgId: '$ORG' })), '$ORG'],
    ['a deletion', { apiVersion: 1, deleteDatasources: [{ name: 'C', orgId: 2 }] }, undefined],
    ['an external name', crossplane('C', {}, { 'crossplane.io/external-name': '2:live' }), 2],
    ['a namespace', gcx('C', 'org-2'), 2],
  ])('keeps provisioning in organization 1 when %s names another', async (_, other, orgId) => {
    const first = { ...file(entry('A', { orgId: 1 }), entry('B')), deleteDatasources: [{ name: 'Old' }] };
    const { entries, deletions, found } = await convert(first, other);
    expect([entries[0]?.orgId, entries[1]?.orgId, entries[2]?.orgId]).toEqual([1, 1, orgId]);
    expect([deletions[0], found]).toEqual([{ name: 'Old', orgId: 1 }, []]);
  });

  it('does not guess the organization of a resource', async () => {
    const { entries, said } = await convert(gcx('A', 'default'), gcx('B', 'org-2'), operator('C'));
    expect(entries.map(({ orgId }) => orgId)).toEqual([1, 2, undefined]);
    expect(said).toContain('names no organization');
  });
});

describe('resources', () => {
  const selecting = (matchLabels: object) => ({ instanceSelector: { matchLabels } });

  it.each([
    ['instanceSelector', operator('A', selecting({ env: 'dev' })), operator('B', selecting({ env: 'prod' }))],
    ['namespace', operator('A', {}, { namespace: 'dev' }), operator('B', {}, { namespace: 'prod' })],
    ['providerConfigRef', crossplane('A'), crossplane('B', { providerConfigRef: { name: 'prod' } })],
    ['namespace', gcx('A', 'stacks-1'), gcx('B', 'stacks-2')],
  ])('warns when %s differs', async (key, a, b) => {
    const { names, found, said } = await convert(a, b);
    expect([names, found]).toEqual([['A', 'B'], [`warning ${key}`]]);
    expect(said).toContain('workspaces:');
  });

  it('is silent on resources for one Grafana', async () => {
    const { found } = await convert(
      operator('A', { ...selecting({ a: 'x', b: 'y' }), resyncPeriod: '1m', suspend: false }, { namespace: 'a' }),
      operator('B', { ...selecting({ b: 'y', a: 'x' }), allowCrossNamespaceImport: true }, { namespace: 'b' }),
      crossplane('C', { managementPolicies: ['*'] }),
    );
    expect(found).toEqual([]);
  });

  it.each([
    ['warning orgId', operator('A', { datasource: entry('A', { orgId: 2 }) })],
    ['warning suspend', operator('A', { suspend: true })],
    ['warning novel', operator('A', { novel: 'CANARY' })],
    ['warning novel', crossplane('A', { novel: 'CANARY' })],
    ['warning novel', { ...gcx('A', 'default'), novel: 'CANARY' }],
    ['warning crossplane.io/paused', crossplane('A', {}, { 'crossplane.io/paused': 'true' })],
    ['notice deletionPolicy', crossplane('A', { deletionPolicy: 'Orphan' })],
    ['notice managementPolicies', crossplane('A', { managementPolicies: ['Observe', 'Create', 'Update'] })],
  ])('converts with a %s', async (said, resource) => {
    expect(await convert(resource)).toMatchObject({
      names: ['A'],
      entries: [expect.not.objectContaining({ orgId: 2 })],
      found: [said],
    });
  });

  it("falls back on the uid of the operator's resource", async () => {
    const own = operator('B', { datasource: entry('B', { uid: 'own' }) }, { uid: 'b' });
    const { entries } = await convert(operator('A', {}, { uid: 'a' }), own);
    expect(entries.map(({ uid }) => uid)).toEqual(['a', 'own']);
  });

  it("puts version 4's custom data in place of the plain", async () => {
    const custom = { jsonData: { a: 1 }, customJsonData: { b: 2 }, customSecureJsonData: { token: 'CANARY' } };
    const { entries, found } = await convert({
      kind: 'GrafanaDataSource',
      spec: { datasources: [entry('A', custom)] },
    });
    expect(entries).toEqual([entry('A', { jsonData: { b: 2 }, secureJsonData: { token: '${DS_A_TOKEN}' } })]);
    expect(found).toEqual(['notice jsonData', 'warning token']);
  });
});

describe('what its own tool does not apply', () => {
  const values = (name: string) => ({ datasources: { 'a.yaml': file(entry(name)) } });
  const additionalDataSources = [entry('A')];
  const sidecar = { datasources: { enabled: false } };

  it.each([
    ['managementPolicies', crossplane('A', { managementPolicies: ['Observe'] })],
    ['managementPolicies', crossplane('A', { managementPolicies: ['Observe', 'Create'] })],
    ['managementPolicies', crossplane('A', { managementPolicies: [] })],
    ['datasources', { grafana: { enabled: false, ...values('A') } }],
    ['deleteDatasources', { grafana: { enabled: false, deleteDatasources: [{ name: 'A' }] } }],
    ['additionalDataSources', { prometheusOperator: {}, grafana: { sidecar, additionalDataSources } }],
    ['defaultDatasources', { grafana: { enabled: false }, defaultDatasources: { extra: [entry('A')] } }],
    ['values', { helm: { values: stringify(values('A')), valuesObject: { replicas: 1 } } }],
  ])('is left out, with a warning at %s', async (key, document) => {
    const result = await convert(document, file(entry('Other')));
    expect(result).toMatchObject({ names: ['Other'], deletions: [], found: [`warning ${key}`] });
  });

  it('gives way to what it does apply', async () => {
    const forced = { enabled: false, forceDeployDatasources: true, additionalDataSources, ...values('B') };
    expect((await convert({ grafana: forced })).names).toEqual(['A']);
    const helm = { values: stringify(values('A')), valuesObject: values('B') };
    expect((await convert({ helm })).names).toEqual(['B']);
  });

  const noDefault = { datasources: { defaultDatasourceEnabled: false, alertmanager: { enabled: true } } };
  it.each([
    ['kube-prometheus-stack', { grafana: { sidecar: noDefault } }, false],
    ['kube-prometheus-stack', { grafana: { enabled: false, operator: { datasourcesEnabled: true } } }, true],
    ['victoria-metrics-k8s-stack', { grafana: { sidecar } }, false],
    ['victoria-metrics-k8s-stack', { grafana: { enabled: false, forceDeployDatasource: true } }, true],
    ['loki-stack', { grafana: { enabled: false } }, true],
    ['loki-stack', { loki: { enabled: false } }, false],
    ['loki-stack', { loki: { enabled: false }, prometheus: { enabled: true } }, true],
  ])('%s with %j adds its own: %s', async (chart, settings, isAdding) => {
    const { said } = await convert({ [chart]: settings }, file(entry('Other')));
    expect(said.includes(`${chart} chart adds`)).toBe(isAdding);
  });
});

describe('scripts and Compose', () => {
  const script = (start: string, value: string, indent = '') => ({
    command: [
      `cat <<${start} > a`,
      'apiVersion: 1',
      'datasources:',
      `- { name: A, type: acme, user: '${value}' }`,
      'EOF',
    ].join(`\n${indent}`),
  });

  it.each([
    ['EOF', 'a\\\\w \\d \\`b\\` \\$C \\\\\\\\', 'a\\w \\d `b` $C \\\\', ''],
    ['EOF', 'a\\\nb', 'ab', ''],
    ["'EOF'", 'a\\\\w `b`', 'a\\\\w `b`', ''],
    ['-EOF', 'a', 'a', '\t'],
  ])('reads <<%s with %j as the shell does', async (start, given, user, indent) => {
    expect(await convert(script(start, given, indent))).toMatchObject({ entries: [{ user }], found: [] });
  });

  it('reports a command in a here-document', async () => {
    expect((await convert(script('EOF', '$(whoami)'))).said).toContain("command's output");
  });

  it('notes what feeds a mounted config, and only mounts that point elsewhere', async () => {
    const mount = (source: string) => [{ source, target: '/etc/grafana/provisioning/datasources/a.yaml' }];
    const { found } = await convert({
      services: {
        grafana: { image: 'a', env_file: '.env', environment: ['URL=CANARY'], configs: mount('inline') },
        other: { image: 'b', environment: ['A=b'], configs: mount('outside') },
      },
      configs: { inline: { content: stringify(file(entry('A', { url: '$${URL}' }))) }, outside: { file: 'b' } },
    });
    expect(found).toEqual(['notice env_file', 'notice environment', 'notice target']);
  });
});
