import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { convertFiles } from '../../src/load/convert/index.js';
import { hasErrors } from '../../src/model/diagnostic.js';
import { folderWith, loadText, summarize } from './support.js';

async function convert(input: string | Record<string, string>, paths?: string[]) {
  const files = typeof input === 'string' ? { 'a.yaml': input } : input;
  const { yaml, diagnostics } = await convertFiles(folderWith(files), paths ?? Object.keys(files));
  const loaded = await loadText(yaml);
  expect(hasErrors(loaded.diagnostics)).toBe(false);
  expect(yaml + JSON.stringify(diagnostics)).not.toMatch(/canary/i);
  const said = diagnostics.map(({ message }) => message).join('\n');
  return { ...loaded, names: loaded.entries.map(({ name }) => name), found: summarize(diagnostics), diagnostics, said };
}

const indent = (text: string, spaces: number) => text.replace(/^(?=.)/gm, ' '.repeat(spaces));
const LIST = '- name: A\n  type: loki\n  secureJsonData: { token: CANARY }\n';
const FILE = `apiVersion: 1\ndatasources:\n${LIST}`;
const VALUES = `datasources:\n  a.yaml:\n${indent(FILE, 4)}`;
const CONFIG_MAP = `kind: ConfigMap\ndata:\n  a.yaml: |\n${indent(FILE, 4)}`;
const ENTRY = '{ name: A, type: loki, secureJsonData: { token: CANARY } }';
const OTHER = '---\napiVersion: 1\ndatasources: [{ name: Other, type: loki }]\n';

const HIDING_PLACES = {
  'a Compose config': `configs:\n  grafana:\n    content: |\n${indent(FILE, 6)}`,
  "Argo CD's values as text": `kind: Application\nspec:\n  source:\n    helm:\n      values: |\n${indent(VALUES, 8)}`,
  extraObjects: `extraObjects:\n  -\n${indent(CONFIG_MAP, 4)}`,
  'text inside text': `extraDeploy:\n  - |\n${indent(CONFIG_MAP, 4)}`,
  'text with CRLF': `extraObjects:\n  -\n${indent(CONFIG_MAP, 4)}`.replaceAll('\n', '\r\n'),
  'a here-document': `command:\n  - |\n    cat <<EOF > /tmp/a\n${indent(FILE, 4)}    EOF\n    cat <<END\n    [ini]\n    a = b\n    END\n`,
  'a Kustomize literal': `configMapGenerator:\n  - literals:\n      - |\n        a.yaml=${indent(FILE, 8).trimStart()}`,
  'a deep list': `a: { b: { c: { d: { e: [{ extraDatasources: [${ENTRY}] }] } } } }`,
  'a nested resource': `resources:\n  - { a: { b: { kind: GrafanaDatasource, spec: { datasource: ${ENTRY} } } } }`,
  'base64 text': `files: [{ content: ${Buffer.from(FILE).toString('base64')} }] # CANARY`,
  'a request body': `body: ${JSON.stringify(ENTRY)}`,
  'a key beside an empty list': `apiVersion: 1\ndatasources: []\nx-more:\n${indent(CONFIG_MAP, 2)}`,
};

describe('the search', () => {
  it.each(Object.entries(HIDING_PLACES))('finds a data source in %s, where plan sees it too', async (_, text) => {
    const { entries, found } = await convert(text);
    expect(entries).toEqual([{ name: 'A', type: 'loki', secureJsonData: { token: '${DS_A_TOKEN}' } }]);
    const line = text.split('\n').findIndex((part) => part.includes('CANARY')) + 1;
    expect(found).toEqual([`warning secret-replaced ${line}`]);
    expect((await loadText(text)).found.join()).toContain('warning unread-declarations');
  });

  it('takes an anchored list once', async () => {
    const { names, found } = await convert('x-datasources: &a [{ name: A, type: loki }]\nb: { datasources: *a }');
    expect([names, found]).toEqual([['A'], []]);
  });

  it.each([
    'kind: GrafanaDashboard\nspec: { datasources: [{ inputName: DS, datasourceName: A }] }',
    'kind: Dashboard\nspec: { query: { kind: datasource, spec: { panelId: 1 } } }',
    'kind: Pod\nmetadata: { ownerReferences: [{ kind: GrafanaDatasource, name: a }] }',
    'apiVersion: v2\nname: chart\ntype: application',
    'chart: kube-prometheus-stack\nvalues: |\n  grafana:\n    enabled: false',
    'prometheusOperator: {}\ngrafana: { sidecar: { datasources: { defaultDatasourceEnabled: false } } }',
    'chart: redis\nvaluesFrom: [{ kind: Secret, name: a }]',
  ])('passes over %j', async (text) => {
    const { names, found } = await convert(`${text}\n${OTHER}`);
    expect([names, found]).toEqual([['Other'], []]);
  });

  it.each([
    ['chart:\n  spec: { chart: kube-prometheus-stack }', 2, 'such as Prometheus'],
    ['a: 1\nkube-prometheus-stack: { b: 1 }', 2, 'such as Prometheus'],
    ['defaultDatasources:\n  alertmanager: { datasources: [{ name: A }] }', 1, 'such as VictoriaMetrics'],
    ['chart: grafana\nvaluesFrom: [{ kind: Secret, name: a }]', 2, 'may add or change'],
    ['chart: grafana\nhelm:\n  valueFiles: [a.yaml]', 3, 'may add or change'],
    ['parameters:\n  - { name: "grafana.additionalDataSources[0].url", value: CANARY }', 2, 'does not apply'],
    ['patches:\n  - target: { kind: GrafanaDatasource }\n    path: a.yaml', 2, 'does not apply'],
    ['datasources:\n  secretName: a', 2, 'Secret or ConfigMap'],
    ['kind: Secret\nstringData:\n  datasources.yaml: ENC[CANARY]', 3, 'encrypted'],
    ['kind: Secret\ndata:\n  a.yaml: /w==', 3, 'not UTF-8'],
    ['a:\n  datasources: [{ name: "ENC[CANARY]", type: "ENC[CANARY]" }]', 2, 'encrypted'],
    ['kind: SealedSecret\nspec:\n  template: { metadata: { labels: { grafana_datasource: "1" } } }', 3, 'labelled'],
    ['a:\n  datasources:\n    - { name: A, url: CANARY }', 3, 'no name or no type'],
    ['a: |\n  datasource:\n    - { name: A, type: acme }', 3, 'in no list'],
    ['datasources:\n  a: { name: A, type: acme }', 2, 'in no list'],
    ['a:\n  b: { name: A, type: loki, access: proxy }', 2, 'in no list'],
    ['a: |\n  {{- range .Values.b }}\n  - access: proxy\n  {{- end }}', 1, 'helm template'],
    [`a: |\n  curl -d '{"access":"proxy","password":"CANARY"}'`, 1, 'not YAML or JSON'],
    ['- name: task\n  community.grafana.grafana_datasource: { name: A, password: CANARY }', 2, 'Ansible'],
    ['grafana_datasources: [{ name: A, type: loki }]', 1, 'Ansible'],
    ['resource:\n  grafana_data_source: { a: { name: A } }', 2, 'Terraform'],
    ['resources:\n  a: { type: "grafana:oss:DataSource" }', 2, 'Pulumi'],
    ['apiVersion: cdi.kubevirt.io/v1beta1\nkind: DataSource\nspec: { type: a }', 1, 'apiVersion'],
    ['apiVersion: enterprise.grafana.crossplane.io/v1alpha1\nkind: DataSourcePermission\nspec: {}', 1, 'permissions'],
  ])('reports %j', async (text, line, reason) => {
    const { names, found, said } = await convert(`${text}\n${OTHER}`);
    expect([names, found]).toEqual([['Other'], [`warning not-converted ${line}`]]);
    expect(said).toContain(reason);
    expect((await convert(text)).found).toContain('error nothing-to-convert');
  });

  it("accounts for a stack chart's lists, text, deletions, prune and environment", async () => {
    const { names, deletions, found } = await convert(`grafana:
  prune: true
  envFromSecret: a
  deleteDatasources: [{ name: Old }]
  additionalDataSources: [{ name: A, type: loki, url: $URL }]
  additionalDataSourcesString: |
    - name: B
      type: tempo
`);
    expect([names, deletions]).toEqual([['A', 'B'], [{ name: 'Old' }]]);
    expect(found).toEqual(['warning not-converted 1', 'warning prune-ignored 2', 'notice not-converted 3']);
  });

  it('fails on a mistake in an embedded provisioning file, at its line', async () => {
    expect((await convert(`${CONFIG_MAP}      type: again\n`)).found).toEqual(['error duplicate-key 9']);
  });

  it('holds embedded text to the limits of one file', async () => {
    const deep = (text: string) => `${'['.repeat(60)}${text}${']'.repeat(60)}`;
    const nested = deep(JSON.stringify(deep('{ datasources: [] }')));
    expect((await convert(nested)).found).toEqual(['error limit-exceeded 1']);

    const levels = [1, 2, 3, 4].map((n) => `a${n}: &a${n} [${`*a${n - 1}, `.repeat(18)}]`);
    const large = ['a0: &a0 x', ...levels, 'b: { datasources: [] }'].join('\n');
    expect((await convert(stringify({ a: large }))).found).toEqual(['error nothing-to-convert']);
    const many = stringify(Object.fromEntries('abcdefghij'.split('').map((key) => [key, large])));
    expect((await convert(many)).diagnostics).toMatchObject([{ code: 'limit-exceeded' }]);
  });
});

describe('what another tool does to a value', () => {
  const link = (value: string) => `datasources: [{ name: A, type: acme, jsonData: { link: "${value}" } }]`;

  it.each([
    ['$${HOST}/$PATH', '${HOST}/$PATH'],
    ['$$$${__value.raw} $${__value.raw} $$$$5', '$${__value.raw} $${__value.raw} $$5'],
    ['${A-x} ${B:?needed}', '${A:-x} ${B}'],
  ])('Compose: %s', async (given, wanted) => {
    const { entries } = await convert(`configs:\n  a:\n    content: |\n      ${link(given)}`);
    expect(entries[0]?.jsonData).toEqual({ link: wanted });
  });

  it.each([
    ['${A:=x} $${__value.raw}', '${A:-x} $${__value.raw}', []],
    ['$${HOST}', '$${HOST}', ['warning dollar-kept 2']],
    ['${var.CANARY}/${B}', '${DS_A_LINK}/${B}', ['warning not-converted 2']],
    ['{{ host }}', '{{ host }}', ['warning not-converted 2']],
  ])('Flux: %s', async (given, wanted, said) => {
    const { entries, found } = await convert(`apiVersion: helm.toolkit.fluxcd.io/v2\nspec: { ${link(given)} }`);
    expect([entries[0]?.jsonData, found]).toEqual([{ link: wanted }, said]);
  });
});

describe('resources', () => {
  it("fills the operator's valuesFrom behind Flux's escape, and prefers spec.uid as it does", async () => {
    const { entries } = await convert(`kind: GrafanaDatasource
spec:
  uid: outer
  valuesFrom: [{ targetPath: user, valueFrom: { secretKeyRef: { name: db, key: USER } } }]
  datasource: { name: A, uid: inner, type: mysql, user: "$\${USER}" }
`);
    expect(entries).toEqual([{ name: 'A', uid: 'outer', type: 'mysql', user: '${DS_DB_USER}' }]);
  });

  it('reads gcx', async () => {
    const { entries, found } = await convert(`apiVersion: acme.datasource.grafana.app/v0alpha1
kind: DataSource
metadata: { name: a }
spec: { title: Acme (dev), user: $a }
secure:
  token: { create: CANARY }
  key: { fromEnv: ACME_KEY }
  cert: { fromFile: CANARY.pem }
  old: { remove: true }
`);
    const secureJsonData = { token: '${DS_ACME_DEV_TOKEN}', key: '${ACME_KEY}', cert: '${DS_ACME_DEV_CERT}' };
    expect(entries).toEqual([{ name: 'Acme (dev)', uid: 'a', type: 'acme', user: '$$a', secureJsonData }]);
    expect(found).toEqual(['warning secret-replaced 6', 'warning secret-replaced 8', 'warning not-converted 9']);
  });

  it('reads Crossplane', async () => {
    const { entries, found } = await convert(`apiVersion: oss.grafana.crossplane.io/v1alpha1
kind: DataSource
metadata: { name: resource, annotations: { crossplane.io/external-name: "1:a" } }
spec:
  initProvider: { databaseName: db, username: first }
  forProvider:
    name: A
    type: acme
    orgId: "2"
    username: me
    httpHeadersSecretRef: { name: headers }
    jsonDataEncoded: |
      { "limit": 5,
        "clientSecret": "CANARY" }
`);
    const jsonData = { limit: 5, clientSecret: '${DS_A_CLIENT_SECRET}' };
    expect(entries).toEqual([{ name: 'A', uid: 'a', type: 'acme', orgId: 2, user: 'me', database: 'db', jsonData }]);
    expect(found).toEqual(['warning not-converted 11', 'warning secret-replaced 14']);
  });
});

describe('programs', () => {
  const TERRAFORM = '# a: b\nresource "grafana_data_source" "a" {\n  secure = { a: "CANARY" }\n}\n';

  it.each([
    ['main.tf', TERRAFORM, 'Terraform'],
    ['main.jsonnet', 'local a = 1;\n{ datasources+: [{ password: "CANARY" }] }', 'Jsonnet'],
    ['a.yml.j2', '{% if a %}\ndatasources: {{ a }}\n{% endif %}', 'template'],
    ['a.yaml', 'datasources:\n{{- range .Values.a }}\n- name: A\n{{- end }}', 'template'],
  ])('names what %s is, and the way out', async (name, text, language) => {
    const { found, said } = await convert({ [name]: text });
    expect(found).toEqual(['error not-converted 2']);
    expect(said).toMatch(new RegExp(`${language}.*grafsync export`));
  });

  it('warns of those in a folder that mention data sources', async () => {
    const { names, diagnostics } = await convert({ 'a.yaml': OTHER, 'a.tf': TERRAFORM, 'b.tf': 'a = {' }, ['.']);
    expect(names).toEqual(['Other']);
    expect(diagnostics).toMatchObject([{ severity: 'warning', file: 'a.tf', line: 2 }]);
  });

  it('reads a named template that is plain YAML', async () => {
    expect((await convert({ 'a.yaml.tpl': OTHER })).names).toEqual(['Other']);
  });
});
